// Each fact in a framework's entry is tried in a small program, beside the same program with a name that means nothing.
import assert from 'node:assert/strict';
import type { FrameworkEntry } from '../../src/analysis/knowledge/frameworkEntry.ts';
import { FRAMEWORKS } from '../../src/analysis/knowledge/frameworks.ts';
import { RULES } from '../../src/analysis/ruleIds.ts';
import { Workspace } from '../../src/project/workspace.ts';
import { tempProject } from '../support/projects.ts';

const START = 'setInterval(() => {}, 1)';
const LISTEN = "addEventListener('resize', () => {})";
const LOCK = 'declare function createLock(): Disposable;';

interface Fact {
  names(entry: FrameworkEntry): readonly string[] | undefined;
  /** It has one finding with an unknown name, and none with a listed one, unless `isReported`. */
  program(name: string): string;
  isReported?: true;
}

const FACTS: Record<string, Fact> = {
  'object.begins': {
    names: ({ object }) => object?.begins,
    program: (name) => `export class A { ${name}() { ${LISTEN}; } }`,
    isReported: true,
  },
  'object.bases': {
    names: ({ object }) => object?.bases?.map((name) => name.replace('*', 'Pure')),
    program: (name) => `export class A extends ${name} { show() { ${LISTEN}; } }`,
    isReported: true,
  },
  'object.components': {
    names: ({ object }) => object?.components,
    program: (name) => `@${name}() export class A { show() { ${LISTEN}; } }`,
    isReported: true,
  },
  'component.effects': {
    names: ({ component }) => component?.effects?.map((name) => name.replace('*', 'Layout')),
    program: (name) => `export function show() { ${name}(() => { ${LISTEN}; }); }`,
    isReported: true,
  },
  'component.hooks': {
    names: ({ component }) => component?.hooks,
    program: (name) => `export function useShown() { ${name}(noop); ${LISTEN}; }`,
    isReported: true,
  },
  'component.ends': {
    names: ({ component }) => component?.ends,
    program: (name) => `export function show() { ${name}(() => {}); ${LISTEN}; }`,
    isReported: true,
  },
  'component.options.begins': {
    names: ({ component }) => component?.options?.begins,
    program: (name) => `export default define({ ${name}() { ${LISTEN}; } });`,
    isReported: true,
  },
  'component.options.ends': {
    names: ({ component }) => component?.options?.ends,
    program: (name) => `export default define({
      mounted() { addEventListener('resize', this.fit); },
      ${name}() { removeEventListener('resize', this.fit); },
    });`,
  },
  'object.ends': {
    names: ({ object }) => object?.ends,
    program: (name) => `export class A { #timer = ${START}; pause() { clearInterval(this.#timer); } ${name}() {} }`,
    isReported: true,
  },
  'object.singletons': {
    names: ({ object }) => object?.singletons,
    program: (name) => `@${name}() export class A { #timer = ${START}; }`,
  },
  'process.entryPoints': {
    names: ({ process }) => process?.entryPoints,
    program: (name) => `export function ${name}(a: string) { ${START}; }`,
  },
  'process.contexts': {
    names: ({ process }) => process?.contexts,
    program: (name) => `export function registerAll(context: ${name}) { ${START}; }`,
  },
  'process.callsBackOnce': {
    names: ({ process }) => process?.callsBackOnce,
    program: (name) => `host.${name}(() => { ${START}; });`,
  },
  'process.loadEvents': {
    names: ({ process }) => process?.loadEvents,
    program: (name) => `host.addEventListener('${name}', () => { ${START}; });`,
  },
  'process.runsElsewhere': {
    names: ({ process }) => process?.runsElsewhere,
    program: (name) => `export function f() { host.${name}(() => { ${START}; }); }`,
  },
  reruns: {
    names: ({ reruns }) => reruns,
    program: (name) => `export class A {
      ${name}() { this.timer = setTimeout(poll, 100_000); }
      close() { clearTimeout(this.timer); }
    }`,
    isReported: true,
  },
  callsBackOften: {
    names: ({ callsBackOften }) => callsBackOften,
    program: (name) => `export class A {
      #timer?: NodeJS.Timeout;
      constructor() { host.${name}(() => this.#poll()); }
      #poll() { this.#timer = ${START}; }
      close() { clearInterval(this.#timer); }
    }`,
    isReported: true,
  },
  'tests.begins and tests.ends': {
    names: ({ tests }) => [...(tests?.begins ?? []), ...(tests?.ends ?? [])],
    program: (name) => `${LOCK} ${name}(() => { const lock = createLock(); JSON.parse(''); lock[Symbol.dispose](); });`,
  },
  'tests.mocks': {
    names: ({ tests }) => tests?.mocks,
    program: (name) => `${name}(); it('', () => { ${START}; });`,
  },
  'tests.mockPackages': {
    // Node's is not a package, and the catalog is complete for Node.
    names: ({ tests }) => tests?.mockPackages?.filter((name) => !name.startsWith('node:')),
    program: (name) =>
      `import { createLock } from './lib/node_modules/${name}/a'; export function f() { createLock(); }`,
  },
};

describe('frameworks', () => {
  const UNKNOWN = 'xyzzy';
  const namesOf = (fact: Fact) => [UNKNOWN, ...new Set(FRAMEWORKS.flatMap((entry) => fact.names(entry) ?? []))];
  const fileOf = (field: string, index: number) => `${field}${index}.ts`;
  const project = tempProject({
    ...Object.fromEntries(
      namesOf(FACTS['tests.mockPackages']).map((name) => [
        `lib/node_modules/${name}/a.d.ts`,
        'export interface Lock { [Symbol.dispose](): void }\nexport function createLock(): Lock;',
      ]),
    ),
    ...Object.fromEntries(
      Object.entries(FACTS).flatMap(([field, fact]) =>
        namesOf(fact).map((name, index) => [fileOf(field, index), `${fact.program(name)}\nexport {};`]),
      ),
    ),
  });
  const workspace = new Workspace();
  after(() => workspace.close());

  for (const [field, fact] of Object.entries(FACTS)) {
    it(`${field} changes what is reported`, () => {
      const names = namesOf(fact);
      assert.ok(names.length > 1);
      const reported = names.filter((_, index) =>
        workspace
          .check(project.path(fileOf(field, index)))
          .findings.some(({ rule }) => RULES[rule].severity === 'warning'),
      );
      assert.deepEqual(reported, fact.isReported ? names.slice(1) : [UNKNOWN]);
    });
  }
});
