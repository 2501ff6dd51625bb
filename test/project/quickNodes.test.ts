import assert from 'node:assert/strict';
import { RemoteSourceFile } from '../../node_modules/typescript/dist/api/node/node.js';
import { childProperties } from '../../node_modules/typescript/dist/api/node/protocol.js';
import { tempProject, textsIn } from '../support/projects.ts';
import { withWorkspace } from '../support/workspace.ts';

const NAMES = [...new Set(Object.values(childProperties).flat())] as string[];

const outline = (child: any): unknown =>
  Array.isArray(child)
    ? [(child as any).pos, (child as any).end, (child as any).hasTrailingComma, ...[...child].map(outline)]
    : child && [child.index, child.kind, child.pos, child.end, child.flags, child.parent.index, child.text];

describe('quick nodes', () => {
  it("give the tree that the compiler's own client decodes", () => {
    const { 'classes.ts': classes, 'promises.js': promises } = textsIn('test/analysis/fixtures');
    const texts = {
      'a.ts': classes,
      'b.js': `/** @param {string} é */\nfunction f(é, ...[, b,]) {}\n${promises}`,
      'c.tsx': 'const a = <A<B> b="c" {...d}>e{}</A>; f<>(); class { m( } if (',
      'empty.ts': '',
    };
    const project = tempProject(texts);
    let compared = 0;
    const compare = (quick: any, plain: any) => {
      compared++;
      for (const name of NAMES) assert.deepEqual(outline(quick[name]), outline(plain.getNamedChild(name)), name);
      const children: unknown[] = [];
      quick.forEachChild((child: unknown) => void children.push(child));
      const expected = [...plain.childrenIter()];
      assert.deepEqual(children.map(outline), expected.map(outline));
      children.forEach((child, index) => compare(child, expected[index]));
    };
    withWorkspace((workspace) => {
      for (const name of Object.keys(texts)) {
        const file = workspace.analyze(project.path(name)).file as any;
        const { buffer, byteOffset, byteLength } = file.view;
        compare(file, new RemoteSourceFile(new Uint8Array(buffer, byteOffset, byteLength), file._decoder));
      }
    });
    assert.ok(compared > 1000);
  });
});
