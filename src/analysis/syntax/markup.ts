// The tags of a template, each with what decides whether it is there.
import {
  COMES_AND_GOES,
  MARKUP_TOKEN,
  OTHER_BRANCH,
  OTHER_BRANCH_ATTRIBUTE,
  REMAKES_CONTENT,
  REMAKING_ATTRIBUTE,
  SETTLED_ONCE,
  TESTING_ATTRIBUTE,
  TESTING_BLOCK,
  VOID_ELEMENT,
} from '../knowledge/markup.ts';

export interface Tag {
  readonly name: string;
  /** The text of each test that it, or something around it, stands under. */
  readonly tests: readonly string[];
  /** It is in a list, under a key, or in something that makes its content anew. */
  readonly isRemade: boolean;
}

/** Blocks stand among the open elements under this name. */
const BLOCK = '';

export function tagsIn(markup: string): Tag[] {
  const [tags, open]: [Tag[], Tag[]] = [[], []];
  /** The test of the last branch at each depth, which an `else` turns on too. */
  const lastTests: string[] = [];

  function enter(name: string, test: string | undefined, isRemade: boolean): Tag {
    const outer = open.at(-1);
    if (test !== undefined) lastTests[open.length] = test;
    const tests = [...(outer?.tests ?? []), ...(test === undefined ? [] : [test])];
    const tag = { name, tests, isRemade: isRemade || (!!outer && (outer.isRemade || REMAKES_CONTENT.has(outer.name))) };
    open.push(tag);
    return tag;
  }

  function leave(name: string): void {
    const index = open.findLastIndex((tag) => tag.name === name);
    if (index >= 0) open.length = index;
  }

  for (const { groups = {} } of markup.matchAll(MARKUP_TOKEN)) {
    const {
      opens,
      attributes = '',
      closes,
      svelte,
      svelteTest,
      angular,
      angularTest,
      endsSvelte,
      endsAngular,
    } = groups;
    const [block, lastTest = ''] = [svelte ?? angular, lastTests[open.length]];
    if (opens) {
      const test = OTHER_BRANCH_ATTRIBUTE.test(attributes) ? lastTest : TESTING_ATTRIBUTE.exec(attributes)?.[2];
      tags.push(enter(opens, test, REMAKING_ATTRIBUTE.test(`${attributes} `)));
      if (attributes.endsWith('/') || VOID_ELEMENT.has(opens)) open.pop();
    } else if (OTHER_BRANCH.has(block)) enter(BLOCK, angularTest?.trim() || lastTest, false);
    else if (block) enter(BLOCK, svelteTest ?? angularTest, !TESTING_BLOCK.has(block));
    else if (closes ?? endsSvelte ?? endsAngular) leave(closes ?? BLOCK);
  }
  return tags;
}

/** `date-picker` and `DatePicker` are one name. */
export function plainName(name: string): string {
  return name.replaceAll(/[-_.]/g, '').toLowerCase();
}

function wordsOf(code: string): string {
  return code.replaceAll(/(?<=[a-z])(?=[A-Z])|_/g, ' ').toLowerCase();
}

/** Whether the test under which a component stands is worded like one that turns again and again. */
export function turnsOften(test: string, component: string): boolean {
  return wordsOf(test)
    .split(/&&|\|\|/)
    .some((part) => !SETTLED_ONCE.has(part) && COMES_AND_GOES.has(`${part} ${wordsOf(component)}`));
}
