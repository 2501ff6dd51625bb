// Whether a Vue, Svelte or Angular component comes and goes, going by the templates and the code that show it.
// It reads text, as templates are no part of the compiler's program and need not import what they render.
import {
  AFTER_COMPONENT_FILE,
  COMPONENT_FILE,
  DECORATED_CLASS,
  DEFAULT_IMPORT,
  FRAMES_PAGES,
  INLINE_TEMPLATE,
  LAZY_IMPORT,
  NAMED_BY_FOLDER,
  REGISTERS_COMPONENT,
  ROUTED_BY_FOLDER,
  SELECTOR,
  TEMPLATE_FILE,
  mountsAsRoot,
  showsFromCode,
} from '../knowledge/markup.ts';
import { PAGE_ROOT } from '../knowledge/registrations.ts';
import { cached, remembered } from '../maps.ts';
import type { ProjectTexts } from '../summaries/model.ts';
import { plainName, tagsIn, turnsOften, type Tag } from '../syntax/markup.ts';

/** How one file shows a component. */
interface Showing {
  readonly file: string;
  readonly tags: readonly Tag[];
  readonly asRoot: boolean;
  /** By a route, a dialog service or the like. */
  readonly fromCode: boolean;
  /** It imports the component, whatever it does with it. */
  readonly imports: boolean;
}

const MOST_PARENTS_UP = 6;

/** The path that a relative one means in a file. */
function beside(file: string, relative: string): string {
  const parts = file.split(/[/\\]/).slice(0, -1);
  for (const part of relative.split('/')) {
    if (part === '..') parts.pop();
    else if (part !== '.') parts.push(part);
  }
  return parts.join('/');
}

const escaped = (name: string): string => name.replaceAll('$', '\\$');

function templateOf(texts: ProjectTexts, file: string, text: string): string {
  if (COMPONENT_FILE.test(file)) return text;
  const relative = TEMPLATE_FILE.exec(text)?.[1];
  return (relative ? texts.textOf(beside(file, relative)) : INLINE_TEMPLATE.exec(text)?.[2]) ?? '';
}

function showingsOfClass(texts: ProjectTexts, name: string, selector: string | undefined): Showing[] {
  return texts.files().map((file) => {
    const text = texts.textOf(file) ?? '';
    const [template, isNamed] = [templateOf(texts, file, text), text.includes(name)];
    return {
      file,
      tags:
        selector && template.includes(`<${selector}`) ? tagsIn(template).filter((tag) => tag.name === selector) : [],
      asRoot: isNamed && mountsAsRoot(escaped(name)).test(text),
      fromCode: isNamed && showsFromCode(escaped(name)).test(text),
      imports: isNamed,
    };
  });
}

/** Whether an import may mean a file. An alias such as `@/` is not resolved, so only what follows it is compared. */
function mayImport(importer: string, specifier: string, file: string): boolean {
  const partsOf = (name: string): string[] =>
    name
      .replace(/\.\w+$/, '')
      .split(/[/\\]/)
      .filter((part) => !NAMED_BY_FOLDER.has(part));
  const isRelative = specifier.startsWith('.');
  const wanted = isRelative ? partsOf(beside(importer, specifier)) : partsOf(specifier).slice(1);
  return wanted.length > 0 && partsOf(file).slice(-wanted.length).join() === wanted.join();
}

function showingsOfFile(texts: ProjectTexts, component: string, stem: string, folder: string): Showing[] {
  // Nuxt and its like import by themselves, and may put the folder's name first.
  const ownNames = [stem, folder + stem].map(plainName);
  const spellings = [stem, stem.replaceAll(/(?<=[a-z])(?=[A-Z])/g, '-').toLowerCase(), ...ownNames];
  spellings.push(stem.replaceAll(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase()));
  return texts.files().flatMap((file) => {
    const text = texts.textOf(file) ?? '';
    if (!spellings.some((spelling) => text.includes(spelling))) return [];
    const imports = [...text.matchAll(DEFAULT_IMPORT), ...text.matchAll(LAZY_IMPORT)];
    const own = imports.filter(([, , specifier = '']) => mayImport(file, specifier, component));
    const locals = own.flatMap(([, name]) => name ?? []);
    const isShadowed = imports.some(([, name = '']) => ownNames.includes(plainName(name)));
    const names = [...locals.map(plainName), ...(isShadowed ? [] : ownNames)];
    const tags = COMPONENT_FILE.test(file) ? tagsIn(text).filter(({ name }) => names.includes(plainName(name))) : [];
    // One that is registered for all, with no tag in sight, is named by the page that a server writes.
    const isRegistered = own.some(({ index }) =>
      REGISTERS_COMPONENT.has(text.slice(text.lastIndexOf('\n', index) + 1)),
    );
    const asRoot = isRegistered || locals.some((name) => mountsAsRoot(escaped(name)).test(text));
    const isLazy = own.some(([statement]) => statement.includes('('));
    const isHandedOn = isLazy || locals.some((name) => showsFromCode(escaped(name)).test(text));
    const isNamed = own.length > 0 || text.includes(`/${stem}.`);
    return { file, tags, asRoot, fromCode: tags.length === 0 && isHandedOn, imports: isNamed };
  });
}

/** The name of a file's component, and all that shows it. Undefined for a file with no component. */
function componentIn(texts: ProjectTexts, file: string): { name: string; showings: () => Showing[] } | undefined {
  const { stem, folder = '' } = COMPONENT_FILE.exec(file)?.groups ?? {};
  if (stem) {
    const name = NAMED_BY_FOLDER.has(stem) ? folder : stem;
    return { name, showings: () => showingsOfFile(texts, file, name, folder) };
  }
  const text = texts.textOf(file) ?? '';
  const name = DECORATED_CLASS.exec(text)?.[1];
  return name === undefined
    ? undefined
    : { name, showings: () => showingsOfClass(texts, name, SELECTOR.exec(text)?.[1]) };
}

/** In an application, as opposed to a library, a component that no file and no route leads to is never mounted. */
function isUnused(texts: ProjectTexts, file: string, showings: readonly Showing[]): boolean {
  const isRoot = (other: string): boolean => PAGE_ROOT.has(COMPONENT_FILE.exec(other)?.groups?.stem);
  return !showings.some(({ imports }) => imports) && !ROUTED_BY_FOLDER.has(file) && texts.files().some(isRoot);
}

/** By the list of files, since asking for that is what marks an analysis as depending on other files. */
const answersIn = remembered<readonly string[], Map<string, boolean>>(() => new Map());

function lasts(texts: ProjectTexts, file: string, depth: number): boolean {
  const component = depth > MOST_PARENTS_UP ? undefined : componentIn(texts, file);
  if (!component) return false;
  return cached(answersIn(texts.files()), `${depth} ${file}`, () => {
    if (PAGE_ROOT.has(component.name)) return true;
    const showings = component.showings();
    const parents = showings.filter(({ tags }) => tags.length > 0);
    if (parents.length === 0) {
      const isFrame = FRAMES_PAGES.has(component.name) || FRAMES_PAGES.has(file);
      return isFrame || showings.some(({ asRoot }) => asRoot) || isUnused(texts, file, showings);
    }
    const isFixed = ({ isRemade, tests }: Tag): boolean =>
      !isRemade && !tests.some((test) => turnsOften(test, component.name));
    return (
      showings.every(({ tags, fromCode }) => !fromCode && tags.every(isFixed)) &&
      parents.every((parent) => lasts(texts, parent.file, depth + 1))
    );
  });
}

/** Whether the component of a file is a page's root, is only ever a fixed part of one, or is never mounted at all. */
export function lastsWithPage(texts: ProjectTexts, compilerName: string): boolean {
  return lasts(texts, compilerName.replace(AFTER_COMPONENT_FILE, ''), 0);
}
