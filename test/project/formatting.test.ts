import assert from 'node:assert/strict';
import fc from 'fast-check';
import * as prettier from 'prettier';
import { tidy } from '../../src/project/formatting/index.ts';
import { fixProject } from '../codeActions/support/fixing.ts';
import { bareProject, tempProject, type Files } from '../support/projects.ts';

const lines = (...all: string[]) => `${all.join('\n')}\n`;
const indented = (body: string[], step: string) => body.map((line) => line && step + line);
const plain = (body: string[], step = '  ') => lines('async function f() {', ...indented(body, step), '}');
const guarded = (body: string[], step = '  ') =>
  plain(['try {', ...indented(body, step), '} finally {', `${step}stop();`, '}'], step);
const tidied = (files: Files, before: string, after: string) =>
  tidy(bareProject(files).path('src/a.ts'), before, after);

/** It takes 40 columns in a function. */
const FITS = 'await send(first, second, thirdValue);';
const BROKEN = ['await send(', '  first,', '  second,', '  thirdValue,', ');'];
const BROKEN_BARE = BROKEN.with(3, '  thirdValue');
const PRETTIER = { '.prettierrc': { printWidth: 40 } };
const MAX_LEN = { '.eslintrc.json': { rules: { 'max-len': ['error', { code: 40 }] } } };

describe('the layout of a fix', () => {
  const configs: Record<string, Files> = {
    '.prettierrc in JSON': PRETTIER,
    '.prettierrc in YAML': { '.prettierrc': '# ours\nprintWidth: 40\n' },
    '.prettierrc.toml': { '.prettierrc.toml': 'printWidth = 40\n' },
    '.prettierrc.json5': { '.prettierrc.json5': '// ours\n{ printWidth: 40, }' },
    'package.json': { 'package.json': { prettier: { printWidth: 40 } } },
    'an ES module': { 'prettier.config.ts': 'const c = { printWidth: 40 } satisfies Config;\nexport default c;' },
    'a script that is never run': {
      '.prettierrc.cjs': "process.exit(9);\nmodule.exports = { printWidth: 40, plugins: ['./missing.js'] };",
    },
    'a shared config': {
      'package.json': { prettier: 'house' },
      'node_modules/house/index.js': 'module.exports = { printWidth: 40 };',
    },
    overrides: {
      '.prettierrc': {
        overrides: [
          { files: '*.{ts,tsx}', options: { printWidth: 40 } },
          { files: 'test/**', options: { printWidth: 200 } },
        ],
      },
    },
    '.editorconfig': {
      'package.json': { devDependencies: { prettier: '^3.0.0' } },
      '.editorconfig': '[*]\nmax_line_length = 40\n[*.md]\nmax_line_length = 200\n',
    },
    'the rule prettier/prettier': {
      'eslint.config.js': "export default define(base, { rules: { 'prettier/prettier': [2, { printWidth: 40 }] } });",
    },
    'biome.json': {
      'biome.json': { formatter: { indentStyle: 'space' }, javascript: { formatter: { lineWidth: 40 } } },
    },
    '.oxfmtrc.json': { '.oxfmtrc.json': { printWidth: 40 } },
    'dprint.json': { 'dprint.json': { typescript: { lineWidth: 40 } } },
    'deno.json': { 'deno.json': { fmt: { lineWidth: 40 } } },
  };
  for (const [name, files] of Object.entries(configs)) {
    it(`follows ${name}`, () => {
      assert.equal(tidied(files, plain([FITS]), guarded([FITS])), guarded(BROKEN));
    });
  }

  it('formats a new import as the code below it is formatted', () => {
    const code = plain(['go();']);
    assert.equal(tidied(PRETTIER, code, `import { a } from './a';\n\n${code}`), `import { a } from "./a";\n\n${code}`);
  });

  it('keeps the quotes of a file whose formatter it has misread', () => {
    const before = plain(["await race('first', () => {", '  go();', '});']);
    const after = plain(["await race('first', () => {", '  go();', '}).finally(stop);']).replace('await', 'return');
    assert.equal(tidied({ '.prettierrc': {} }, before, after), after);
  });

  it("keeps a file's single quotes where Prettier is installed and has no config", () => {
    const files = { 'package.json': { devDependencies: { prettier: '^3.0.0' } } };
    const [before, after] = [plain(['go();']), plain(["on('close', stop);", 'go();'])];
    const head = "import { on } from './on';\n\n";
    assert.equal(tidied(files, head + before, head + after), head + after);
  });

  it('joins lines that fit again', () => {
    assert.equal(tidied(PRETTIER, guarded(BROKEN), plain(BROKEN)), plain([FITS]));
  });

  it("has the defaults of the project's version of Prettier", () => {
    const files = { ...PRETTIER, 'package.json': { devDependencies: { prettier: '^2.8.0' } } };
    assert.equal(tidied(files, plain([FITS]), guarded([FITS])), guarded(BROKEN_BARE));
  });

  it('is left alone with no stated width, with an ignored file, and with a config that cannot be read', () => {
    const cases = [{}, { ...PRETTIER, '.prettierignore': 'src\n' }, { '.prettierrc': '{ "printWidth": [ }' }];
    for (const files of cases) assert.equal(tidied(files, plain([FITS]), guarded([FITS])), guarded([FITS]));
  });

  it('leaves alone what the fix did not touch, and what was not formatted', () => {
    const [other, odd] = ['call( 1,2 )\n', "const  odd = 'x'"];
    assert.equal(
      tidied(PRETTIER, other + plain([odd, FITS]), other + guarded([odd, FITS])),
      other + guarded([odd, ...BROKEN]),
    );
  });

  it('formats members, and statements that leave a loop', () => {
    const member = (body: string[]) =>
      lines('class A {', '  async #f() {', '    out: for (;;) {', ...indented(body, '      '), '    }', '  }', '}');
    const body = ['if (super.is(this.#f)) continue;', 'if (isDone(abcdefghij)) break out;'];
    const wrap = (inner: string[]) => member(['try {', ...indented(inner, '  '), '} finally {', '  stop();', '}']);
    assert.equal(
      tidied(PRETTIER, member(body), wrap(body)),
      wrap([body[0], 'if (isDone(abcdefghij))', '  break out;']),
    );
  });

  it('keeps CRLF, and a last line with no end', () => {
    const windows = (text: string) => text.replaceAll('\n', '\r\n').trimEnd();
    assert.equal(tidied(PRETTIER, windows(plain([FITS])), windows(guarded([FITS]))), windows(guarded(BROKEN)));
  });

  it('keeps templates as they are', () => {
    const template = 'const style = css`a{color:red}\n      b{}`;';
    assert.equal(tidied(PRETTIER, plain([template, FITS]), guarded([template, FITS])), guarded([template, ...BROKEN]));
  });

  it('does not move code away from a comment that governs its line', () => {
    const comments = ['@ts-expect-error', 'eslint-disable-next-line x', 'prettier-ignore', 'unleak-ignore a: b'];
    for (const comment of comments) {
      const body = [`// ${comment}`, FITS, 'go();'];
      assert.equal(tidied(PRETTIER, plain([...body, FITS]), guarded([...body, FITS])), guarded([...body, ...BROKEN]));
    }
  });

  it('formats the rest of a statement in which one line must stay', () => {
    const body = ['// @ts-expect-error', FITS];
    const scoped = (parameter: string) => plain([`run(async ${parameter} => {`, ...indented(body, '  '), '});']);
    assert.equal(tidied(PRETTIER, plain(body), scoped('closer')), scoped('(closer)'));
  });

  it('is the text as it was when that does not parse', () => {
    assert.equal(tidied(PRETTIER, plain([FITS]), `${guarded([FITS])}(`), `${guarded([FITS])}(`);
  });

  it('is what Prettier gives for the whole file', async () => {
    const name = fc.integer({ min: 1, max: 14 }).map((length) => 'n'.repeat(length));
    const statement = fc.tuple(name, name, fc.nat(5)).map(([a, b, shape]) => {
      const call = `${a}(${b}, "text", { ${a}: ${b} })`;
      const shapes = [call, `[${a}] = await ${call}`, `if (${a} && ${b}) { ${call} }`, `x = ${a} ? ${b} : ${call}`];
      return `${[...shapes, `${a}.map((${b}) => { ${call} }).${b}()`, `return ${a} + ${b} + ${a}`][shape]};`;
    });
    const options = fc.record({
      printWidth: fc.integer({ min: 30, max: 70 }),
      semi: fc.boolean(),
      useTabs: fc.boolean(),
      singleQuote: fc.boolean(),
    });
    const property = fc.asyncProperty(
      fc.array(statement, { minLength: 1, maxLength: 4 }),
      options,
      async (all, own) => {
        const format = (text: string) => prettier.format(text, { ...own, parser: 'typescript' });
        const before = await format(plain(all));
        const step = own.useTabs ? '\t' : '  ';
        const body = before.split('\n').slice(1, -2);
        const after = guarded(
          body.map((line) => line.slice(step.length)),
          step,
        );
        assert.equal(tidied({ '.prettierrc': own }, before, after), await format(after));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  describe('with a width and no formatter', () => {
    it("breaks only the lines that the fix pushed over it, in the file's own style", () => {
      const [fits, long] = ["await send('first', second, thirds)", 'alreadyTooLong(first, second, third, fourth)'];
      const body = (call: string[]) => ['if (ready) {', ...indented(call, '  '), '} else  go( 1 )', long];
      assert.equal(
        tidied(MAX_LEN, plain(body([fits])), guarded(body([fits]))),
        guarded(body(['await send(', "  'first',", '  second,', '  thirds', ')'])),
      );
    });

    it('breaks the head of a statement and keeps its body', () => {
      const rest = ['  go( 1 );', '}'];
      const body = ['if (firstCondition && secondOneHere) {', ...rest];
      assert.equal(
        tidied(MAX_LEN, plain(body), guarded(body)),
        guarded(['if (', '  firstCondition &&', '  secondOneHere', ') {', ...rest]),
      );
    });

    it('does not join lines, or obey a rule that is off', () => {
      assert.equal(tidied(MAX_LEN, guarded(BROKEN), plain(BROKEN)), plain(BROKEN));
      const off = { '.eslintrc.yml': 'rules:\n  max-len: [off, 40]\n' };
      assert.equal(tidied(off, plain([FITS]), guarded([FITS])), guarded([FITS]));
    });
  });

  it("has the file's brace style", () => {
    const branch = lines('if (a) {', '  b();', '}', 'else {', '  c();', '}');
    const [before, after] = [plain(['go();']), guarded(['go();'])];
    assert.equal(tidied({}, branch + before, branch + after), branch + after.replace('} finally', '}\n  finally'));
    const mixed = branch + branch.replace('}\nelse', '} else');
    assert.equal(tidied({}, mixed + before, mixed + after), mixed + after);
    const allman = (text: string) => text.replace('} finally', '}\n  finally').replace(/^( *)(.*) \{$/gm, '$1$2\n$1{');
    assert.equal(tidied({}, allman(before), allman(before).replace('  go();\n', after.slice(21, -2))), allman(after));
  });

  it('reaches the fix loop, whose refusals still point at their findings', async () => {
    const options = { printWidth: 60, singleQuote: true };
    const source = lines(
      "import { open } from 'node:fs/promises';",
      '',
      'export async function read(name: string) {',
      '  const file = await open(name);',
      "  const contentsOfTheFile = await file.readFile('utf8');",
      '  const joined = [contentsOfTheFile, name, name].join(name);',
      '  await file.close();',
      '  return joined;',
      '}',
      '',
      'export async function pick(name: string) {',
      '  return (await open(name)).fd > 3 ? 1 : 2;',
      '}',
      '',
      'export function later(names: string[]) {',
      '  return open(names[0]).then((f) => f.stat());',
      '}',
    );
    const run = (files: Files) => {
      const { texts, refused } = fixProject(tempProject({ 'a.ts': source, ...files }), { style: 'scope' });
      return { text: texts['a.ts'], at: refused.map(({ span }) => texts['a.ts'].slice(span!.start, span!.end)) };
    };
    const [bare, formatted] = [run({}), run({ '.prettierrc': options })];
    assert.notEqual(formatted.text, bare.text);
    assert.equal(formatted.text, await prettier.format(bare.text, { ...options, parser: 'typescript' }));
    assert.ok(bare.at.length > 0);
    assert.deepEqual(formatted.at, bare.at);
  });
});
