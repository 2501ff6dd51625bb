import fc from 'fast-check';
import assert from 'node:assert/strict';
import { localEdit } from '../../src/analysis/edits/localEdit.ts';
import { fixesFor } from '../../src/project/fixing/index.ts';
import { Workspace } from '../../src/project/workspace.ts';
import { LOCK, summarise } from '../support/leaks.ts';
import { tempProject, textsIn } from '../support/projects.ts';

const names = ['classes.ts', 'flow.ts', 'handOver.ts', 'promises.js', 'summaries.ts', 'testCode.ts', 'types.ts'];
const texts = textsIn('test/analysis/fixtures');

describe('an edit', () => {
  const [workspace, reference] = [new Workspace(), new Workspace()];
  const project = tempProject({ ...texts, 'a.ts': '', 'a.js': '', 'lib.ts': '', 'other.ts': '' });
  after(() => [workspace, reference].forEach((each) => each.close()));

  /** In `text`, `«old|new»` marks the edit. */
  const versions = (text: string) => ['$1', '$2'].map((side) => text.replace(/«(.*?)\|(.*?)»/s, side));

  const REACH = [
    ['a.ts', 'function f(): number { return «1|g()»; }', '{ return 1; }'],
    ['a.ts', 'function f() { «|g();» } f();', '{  }'],
    ['a.ts', 'class A { m(): void { [1].map((x) => { return «x|1»; }); } }', '{ [1].map((x) => { return x; }); }'],
    ['a.ts', 'function f() { let a; return () => { let b; b = «1|2»; }; }', '{ let b; b = 1; }'],
    ['a.js', 'function f() { g(«1|2»); }', '{ g(1); }'],
    ['a.ts', 'f();\n// «a|note»\ng();', 'nothing'],
    ['a.ts', 'f();\n«|// the end\n»', 'nothing'],
    ['a.ts', 'export function f() {}«|\nexport function g() { return 1; }»', 'nothing'],
    ['a.ts', '«|export function e() {}\n»export function f() {}\nexport const g = f;', 'nothing'],
    ['a.ts', 'export function f() {}«|\nf();»', 'nothing'],
    ['a.ts', 'function f(«|a») {} export function g(): void { f(); }', 'function f() {} + { f(); }'],
    ['a.ts', 'function shared() { return «1|2»; } export {};', 'function shared() { return 1; }'],
    [
      'a.ts',
      'export class A { #m() { return «1|2»; } n(): void { this.#m(); } }',
      '#m() { return 1; } + { this.#m(); }',
    ],
    ['a.ts', 'export function g(): void { open(); }«| function open() {}»', '{ open(); }'],
    ['a.ts', 'export function shared(«|a») {}', 'everything'],
    ['a.ts', 'export default function f(«|a») {}', 'everything'],
    ['a.ts', 'function f() { return «1|2»; } export const g = () => f();', 'everything'],
    ['a.ts', 'export class shared { a = 1; «|close() {}» }', 'everything'],
    ['a.ts', 'export class A { a = 1; «|shared() {}» } export const a = new A();', 'everything'],
    ['a.ts', 'export function f() {}«|\nf.x = 1;»', 'everything'],
    ['a.ts', 'export const a = f();«|\nassert(a);»\ng(a);', 'everything'],
    ['a.ts', 'export {};«|\ndeclare global { var a: 1 }»', 'everything'],
    ['a.ts', 'function f() { return «1|g()»; }', 'everything'],
    ['a.ts', 'function f() { «|return g();» }', 'everything'],
    ['a.ts', 'function* f() { yield «1|g()»; }', 'everything'],
    ['a.ts', 'function f(): «A|B» { g(); }', 'everything'],
    ['a.ts', 'class A { x; constructor() { this.x = «1|g()»; } }', 'everything'],
    ['a.ts', 'let a = g(); function f() { «|a = 1;» }', 'everything'],
    ['a.ts', 'function f() { «|} function g() {» }', 'everything'],
    ['a.ts', 'function f() { «|if (a) {» } function g() {}', 'everything'],
    ['a.ts', 'function f() { «|void import("./lib");» }', 'everything'],
    ['a.ts', 'f();\n«|// »g();', 'everything'],
    ['a.ts', '«|/// <reference lib="dom" />\n»f();', 'everything'],
    ['a.ts', 'type A = "«a|b»";', 'everything'],
    ['a.js', 'class A { m() { this.x = «1|g()»; } }', 'everything'],
    ['a.js', 'f();\n/** @type {«A|B»} */\nlet a;', 'everything'],
  ];
  for (const [name, text, expected] of REACH) {
    it(`reaches ${expected}: ${JSON.stringify(text)}`, () => {
      const [before, after] = versions(text).map((version) => {
        workspace.setText(project.path(name), version);
        return workspace.analyze(project.path(name)).file;
      });
      const edit = localEdit({ before, after, isNamedElsewhere: (word) => word === 'shared' });
      assert.equal(edit ? edit.reach.map((node) => node.getText()).join(' + ') || 'nothing' : 'everything', expected);
    });
  }

  function findingsAcross(library: string, use: string) {
    workspace.setText(project.path('a.ts'), `import * as lib from './lib';\n${use}`);
    return versions(library).map((version) => {
      workspace.setText(project.path('lib.ts'), version);
      return summarise(project, workspace.check(project.path('a.ts')));
    });
  }

  it('inside a function keeps what is known of other code, and is analysed once', () => {
    const source = (edit: string, header = '') =>
      `${header}import { Lock } from './lib';\nexport function f() { using a = new Lock(); }\nexport function g() { ${edit} }`;
    workspace.setText(project.path('lib.ts'), LOCK);
    const [first, local, wide] = [source('1;'), source('2;'), source('2;', 'import "./other";')].map((text) => {
      workspace.setText(project.path('a.ts'), text);
      const { resources } = workspace.analyze(project.path('a.ts'));
      assert.equal(workspace.analyze(project.path('a.ts')).resources, resources);
      return resources[0].kind;
    });
    assert.deepEqual([first.label, local === first, wide === first], ['Lock', true, false]);
  });

  it('keeps a search of the project only if it cannot have changed the mentions', () => {
    const source = (edit: string, inStatic = '') =>
      `import { Lock as Other } from './a';
      export class Lock { static make(): void { ${inStatic} } }
      export function f(): void { new Lock(); }
      export function g(): void { ${edit} }`;
    const texts = [source('1;'), source('2;'), source('new Lock();'), source(''), source('new Other();'), source('')];
    const searches = [...texts, source('', 'new this();')].map((text) => {
      workspace.setText(project.path('a.ts'), text);
      const { file, facts } = workspace.analyze(project.path('a.ts'));
      const found = facts.referencesInProject((file.statements[1] as any).name);
      assert.ok(found.every((mention) => mention.getSourceFile() === file));
      return found.filter(({ parent }) => parent.getText().startsWith('new ')).length;
    });
    assert.deepEqual(searches, [1, 1, 2, 1, 2, 1, 2]);
  });

  it('to a release method changes whether its class is a resource', () => {
    const library = `export class Poller {
      timer = setInterval(() => {}, 1);
      close(): void { «|clearInterval(this.timer);» }
    }`;
    assert.deepEqual(findingsAcross(library, 'export function f() { const p = new lib.Poller(); return !p; }'), [
      [],
      ['a.ts:2 unreleased-resource'],
    ]);
  });

  it('to an inferred result changes its callers in other files', () => {
    const library = `import { createReadStream } from 'node:fs';
export function source() { return «1|createReadStream('a')»; }`;
    assert.deepEqual(findingsAcross(library, 'export function f() { const s = lib.source(); return !s; }'), [
      [],
      ['a.ts:2 unreleased-resource'],
    ]);
  });

  it('to a callee changes its summary', () => {
    const library = `import type { FileHandle } from 'node:fs/promises';
      export async function look(file: FileHandle): Promise<void> { await file.«stat|close»(); }`;
    const use = `import { open } from 'node:fs/promises'; export async function f() { await lib.look(await open('a')); }`;
    assert.deepEqual(findingsAcross(library, use), [['a.ts:2 unreleased-resource'], []]);
  });

  it('leaves the findings that a fresh analysis gives', () => {
    let turn = 0;
    const found = (of: Workspace, name: string) =>
      of.check(project.path(name), { fixes: fixesFor.bind(undefined, of) }).findings;
    const edits = fc.array(fc.tuple(fc.constantFrom('cut', 'repeat', 'comment', 'word', 'name'), fc.nat(2000)), {
      minLength: 4,
      maxLength: 4,
    });
    const property = fc.property(fc.constantFrom(...names), edits, (name, steps) => {
      const lines = texts[name].split('\n');
      workspace.setText(project.path(name), texts[name]);
      found(workspace, name);
      for (const [how, place] of steps) {
        const at = place % lines.length;
        const line = lines[at];
        lines.splice(
          at,
          1,
          ...{
            cut: [],
            repeat: [line, line],
            comment: ['// note', line],
            name: [line.replace(/(\w)\(/, '$1Too(')],
            word: [line.replace(/\.\w+/, '.close')],
          }[how],
        );
        for (const each of [workspace, reference]) each.setText(project.path(name), lines.join('\n'));
        // With two files changed, nothing is taken over.
        reference.setText(project.path('other.ts'), `// ${turn++}`);
        assert.deepEqual(found(workspace, name), found(reference, name));
      }
      for (const each of [workspace, reference]) each.setText(project.path(name), undefined);
    });
    fc.assert(property, {
      seed: Number(process.env.UNLEAK_SEED ?? 1),
      numRuns: Number(process.env.UNLEAK_PROGRAMS ?? 10),
      endOnFailure: true,
    });
  });
});
