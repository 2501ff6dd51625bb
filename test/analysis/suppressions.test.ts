import assert from 'node:assert/strict';
import { actionsAt } from '../../src/project/fixing/index.ts';
import { textAfter } from '../../src/project/files/writing.ts';
import { Workspace } from '../../src/project/workspace.ts';
import { tempProject } from '../support/projects.ts';

describe('suppression comments', () => {
  const workspace = new Workspace();
  const file = tempProject({ 'a.ts': '' }).path('a.ts');
  after(() => workspace.close());

  function check(text: string) {
    workspace.setText(file, text);
    const { findings, problems } = workspace.check(file);
    return [
      ...findings.map(({ rule, message }) => (rule === 'unused-ignore' ? message : rule)),
      ...problems.map(({ message }) => message),
    ];
  }
  const above = (comment: string) =>
    `import { open } from 'node:fs/promises';\nexport async function f() {\n  ${comment}\n  await open('a');\n}\n`;
  const LEAK = 'unreleased-resource';

  it('cover the leak in each form that has always done so', () => {
    const endings = [
      '',
      ': a reason',
      ': leaks on purpose',
      ': intended',
      ': long-lived on purpose',
      ' -- why',
      ` ${LEAK}: why`,
      `: ${LEAK}`,
      `: ${LEAK} is fine`,
      `: masked-error, ${LEAK}, unused-ignore: why`,
    ];
    for (const ending of endings) assert.deepEqual(check(above(`// unleak-ignore${ending}`)), [], ending);
  });

  it('cover only the rule that follows the colon', () => {
    for (const comment of [
      '// unleak-ignore: masked-error',
      '// unleak-ignore -- masked-error',
      '/* unleak-ignore\n * masked-error */',
      '/* unleak-ignore:masked-error -- why */',
    ])
      assert.deepEqual(check(above(comment)), [
        'No `masked-error` is reported here, so this unleak-ignore comment can go.',
        LEAK,
      ]);
  });

  it('say so when a misspelt rule after the colon covers all', () => {
    assert.deepEqual(check(above('// unleak-ignore: masked-eror')), [
      'Unknown rule "masked-eror" in an unleak-ignore comment. Did you mean "masked-error"? As it stands, the comment covers every rule.',
    ]);
  });

  it('say so when a lone word looks like a rule, and still cover all', () => {
    for (const name of ['unleak/masked-error', 'masked_error', 'MaskedError'])
      assert.deepEqual(check(above(`// unleak-ignore: ${name}`)), [
        `Unknown rule "${name}" in an unleak-ignore comment. Did you mean "masked-error"? As it stands, the comment covers every rule.`,
      ]);
    assert.deepEqual(check(above('// unleak-ignore: no-such-rule')), [
      'Unknown rule "no-such-rule" in an unleak-ignore comment. If it is the reason, put the rule before the colon. As it stands, the comment covers every rule.',
    ]);
  });

  it('get one note for a reason without a colon', () => {
    assert.deepEqual(check(above(`// unleak-ignore ${LEAK} it is long-lived`)), [
      '"it is long-lived" is read as rule names. Put a colon before a reason: `// unleak-ignore RULE: reason`.',
    ]);
  });

  it('say so when the marker is misspelt', () => {
    for (const marker of [
      'unleak-ignore-next-line',
      'unleak-disable',
      'unleak-ingore',
      'Unleak-Ignore',
      'unleak:ignore',
      '@unleak-ignore',
      'unleak_ignore',
    ])
      assert.deepEqual(check(above(`// ${marker} ${LEAK}`)), [
        LEAK,
        `\`${marker}\` has no effect. Write \`// unleak-ignore RULE: reason\` on the line above the statement.`,
      ]);
  });

  it('say so when no statement follows', () => {
    assert.match(
      check('function f() {\n  f();\n  // unleak-ignore\n}').join(),
      /^This unleak-ignore comment has no effect here/,
    );
  });

  it('are not seen in strings or in prose', () => {
    const text =
      "const a = '// unleak-disable', b = `\n// unleak-ignore\n${a}`;\n// Write // unleak-ignore here\n// unleak-helper v1\n// Unleak is a linter\nf(/a/);";
    assert.deepEqual(check(text), []);
  });

  it('get a hint when they hide nothing', () => {
    assert.deepEqual(check('// unleak-ignore\nexport const x = 1;'), [
      'Nothing is reported here, so this unleak-ignore comment can go.',
    ]);
    assert.deepEqual(check(above(`// unleak-ignore ${LEAK}, masked-error`)), [
      'No `masked-error` is reported here, so this unleak-ignore comment need not name it.',
    ]);
  });

  it('get no hint where types are missing', () => {
    assert.match(
      check("import { a } from 'gone';\n// unleak-ignore\na();").join(),
      /^Cannot find `gone`[^]*tsconfig\.json\.$/,
    );
  });

  it("lose their hint to the editor's suppression", () => {
    const text = 'export function f() {\n  // unleak-ignore masked-error\n  f();\n}\n';
    assert.equal(check(text).length, 1);
    const start = text.indexOf('//');
    const [action, ...others] = actionsAt(workspace, file, { start, end: start });
    assert.deepEqual([action.purpose, others], ['suppress', []]);
    assert.deepEqual(check(textAfter(action.changes[0])), []);
  });
});
