import assert from 'node:assert/strict';
import { SyntaxKind, isHeritageClause, type Node } from 'typescript/ast';
import { ancestor } from '../../src/analysis/syntax/nodes.ts';
import { nodesOfKind } from '../../src/analysis/syntax/table.ts';
import { Namesakes } from '../../src/analysis/types/namesakes.ts';
import { Workspace } from '../../src/project/workspace.ts';
import { LOCK } from '../support/leaks.ts';
import { bareProject } from '../support/projects.ts';

describe('sparing the compiler', () => {
  const workspace = new Workspace();
  const project = bareProject({
    'tsconfig.json': { compilerOptions: { allowJs: true } },
    'lock.ts': LOCK,
    ...Object.fromEntries(['a.ts', 'b.ts', 'c.js', 'globals.d.ts'].map((name) => [name, ''])),
  });
  const type = (name: string, text: string) => workspace.setText(project.path(name), text);
  after(() => workspace.close());

  describe('a search for heirs', () => {
    const isWanted = (mention: Node) => ancestor(mention, isHeritageClause) !== undefined;
    const BASE = 'export class Base {}';
    const CASES: [heirs: number, isSearched: boolean, a: string, b: string, c?: string][] = [
      [0, false, BASE, "import { Base } from './a'; new Base(); class Based {} class B extends /* Base */ Based {}"],
      [0, true, BASE, 'class Base {} export class B extends Base {}'],
      [1, true, BASE, "import { Base } from './a'; class B extends Base {}"],
      [1, true, BASE, "import * as a from './a'; class B implements a.Base {}"],
      [1, true, BASE, "import { Base as Other } from './a'; class B extends Other {}"],
      [1, true, 'class Base {} export { Base as Other };', "import { Other } from './a'; class B extends Other {}"],
      [1, true, 'export default class Base {}', "import Other from './a'; class B extends Other {}"],
      [1, true, 'class Base {} export default Base;', "import Other from './a'; class B extends Other {}"],
      [0, true, 'export class Base { static more() { return class extends this {}; } }', ''],
      [1, true, BASE, '', "import { Base } from './a'; class C extends Base {}"],
    ];
    // One workspace for them all, so that each must also forget the texts of the one before.
    for (const [heirs, isSearched, a, b, c = ''] of CASES) {
      it(`is ${isSearched ? 'made' : 'spared'} for ${a} ${b}${c}`, () => {
        Object.entries({ 'a.ts': a, 'b.ts': b, 'c.js': c }).forEach(([name, text]) => type(name, text));
        const { file, facts, program } = workspace.analyze(project.path('a.ts'));
        const { name } = nodesOfKind(file, [SyntaxKind.ClassDeclaration])[0] as Node & { name: Node };
        assert.equal(new Namesakes(program, (other) => workspace.textOf(other)).mayInclude(name, isWanted), isSearched);
        assert.equal(facts.referencesInProject(name, isWanted).length, heirs);
        assert.equal(facts.referencesInProject(name).filter(isWanted).length, heirs);
      });
    }
  });

  describe('a global that nothing declares', () => {
    const USE = 'export function isHeld() {\n  const taken = take();\n  return taken.held;\n}\n';
    const kindsOfCalls = () => {
      const { file, facts } = workspace.analyze(project.path('a.ts'));
      return nodesOfKind(file, [SyntaxKind.CallExpression]).map((call) => facts.kindOf(call)?.label);
    };

    it('is asked about again once it is declared', () => {
      type('a.ts', USE);
      assert.deepEqual(kindsOfCalls(), [undefined]);
      type('globals.d.ts', "declare function take(): import('./lock').Lock;");
      assert.deepEqual(kindsOfCalls(), ['Lock']);
      type('globals.d.ts', '');
    });

    it('is told from a name that another part of a namespace exports', () => {
      const parts = 'namespace N { export function take() { return new Lock(); } }';
      type('a.ts', `import { Lock } from './lock';\n${USE}namespace N { ${USE} }\n${parts}`);
      assert.deepEqual(kindsOfCalls(), [undefined, 'Lock']);
    });
  });
});
