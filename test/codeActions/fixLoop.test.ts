import assert from 'node:assert/strict';
import { MAX_PASSES } from '../../src/project/fixing/fixLoop.ts';
import { tempProject } from '../support/projects.ts';
import { CHAIN, IMPORT_OPEN, TOWER, TYPED, fixProject } from './support/fixing.ts';

const NEVER = `${IMPORT_OPEN}export async function size(name: string) {\n  const file = await open(name);\n  return (await file.stat()).size;\n}\n`;
const blocks = (count: number) =>
  `${IMPORT_OPEN}export async function many() {\n${Array.from({ length: count }, (_, n) => `  const f${n} = await open('${n}');\n  try {\n    await f${n}.stat();\n  } finally {\n    await f${n}.close();\n  }\n`).join('')}}\n`;

describe('the fix loop', () => {
  it('applies only safe fixes unless asked, and counts the others', () => {
    const project = tempProject({ 'never.ts': NEVER, 'chain.ts': CHAIN });
    const careful = fixProject(project);
    assert.deepEqual([Object.keys(careful.texts), careful.withheld], [['chain.ts'], [['--unsafe']]]);
    assert.match(fixProject(project, { unsafe: true }).texts['never.ts'], /await using file/);
    assert.equal(project.read('chain.ts'), CHAIN);
  });

  it('keeps to the severity, the rules and the settings', () => {
    const project = tempProject({ 'lone.ts': TYPED, 'tower.ts': TOWER });
    assert.deepEqual(Object.keys(fixProject(project, { minSeverity: 'info' }).texts), ['tower.ts']);
    assert.deepEqual(Object.keys(fixProject(project, { rules: ['prefer-using'] }).texts), ['lone.ts']);
    project.write({ 'unleak.json': { rules: { 'finally-tower': 'off' } } });
    assert.deepEqual(Object.keys(fixProject(project).texts), ['lone.ts']);
  });

  it('says in the title which try statement it wrote', () => {
    const body = (rest: string) =>
      `${IMPORT_OPEN}export async function get(name: string, skip: boolean) {\n  const file = await open(name);\n${rest}\n}\n`;
    const cases = {
      'in a try/catch': body('  await file.stat();\n  return file;'),
      'in a try/finally': body('  await file.stat();\n  await file.close();'),
      'before each early exit': body('  if (skip) return;\n  return file;'),
    };
    for (const [words, text] of Object.entries(cases)) {
      const { applied, texts } = fixProject(tempProject({ 'a.ts': text }, { node: '>=18' }), {
        unsafe: true,
        rules: ['leak-on-throw', 'unreleased-resource'],
      });
      assert.equal(applied[0]?.title, `Release \`file\` ${words}`);
      assert.equal(/catch|finally/.exec(texts['a.ts'])?.[0], /catch|finally/.exec(words)?.[0]);
    }
  });

  it('takes one more mention of a global without types for no new error', () => {
    const text = `export class Bar {\n  constructor() {\n    window.addEventListener('resize', this.dispose);\n  }\n  dispose = () => {};\n}\n`;
    assert.match(
      fixProject(tempProject({ 'a.ts': text }), { unsafe: true }).texts['a.ts'],
      /window.removeEventListener/,
    );
  });

  it('makes the fixes of one function in turn', () => {
    const { texts, applied } = fixProject(tempProject({ 'a.ts': blocks(3) }));
    assert.deepEqual(texts['a.ts'].match(/await using \w+|finally/g), [
      'await using f0',
      'await using f1',
      'await using f2',
    ]);
    assert.deepEqual(
      applied.map(({ title }) => title),
      Array(3).fill('Replace the try/finally with `using`'),
    );
  });

  it('stops at its bound, keeps what it has, and says so', () => {
    const { texts, reasons } = fixProject(tempProject({ 'a.ts': blocks(MAX_PASSES + 1) }));
    assert.deepEqual(texts['a.ts'].match(/await f\d+\.close/g), [`await f${MAX_PASSES}.close`]);
    assert.deepEqual(reasons, [`it has more to fix than ${MAX_PASSES} passes allow; run the fix again`]);
  });

  it('follows a fix into the files that it affects', () => {
    const project = tempProject({
      'a.ts':
        "import { Poller } from './poller';\n\nexport function poll(): number {\n  const poller = new Poller();\n  return poller.ticks;\n}\n",
      'poller.ts': 'export class Poller {\n  ticks = 0;\n  #timer = setInterval(() => this.ticks++, 10);\n}\n',
    });
    assert.match(fixProject(project, { unsafe: true }).texts['a.ts'], /using poller = new Poller/);
  });

  it('leaves out a fix whose result has a new error, adds no helper for it, and makes the others', () => {
    // The helper cannot name a private method.
    const source = `export class Job {
  private close(): void {}
  static run(work: () => void): void {
    const job = new Job();
    try {
      try {
        work();
      } finally {
        work();
      }
    } finally {
      job.close();
    }
  }
}
`;
    const { texts, applied, reasons } = fixProject(tempProject({ 'a.ts': source }), { style: 'scope' });
    assert.deepEqual([texts, applied], [{}, []]);
    assert.match(reasons.join(), /^the result would not compile \(TS2345 on line \d+ of the result: /);

    const beside = fixProject(tempProject({ 'a.ts': TYPED + source }), { style: 'scope' });
    assert.match(beside.texts['a.ts'], /withAsyncCloser\(/);
    assert.ok(beside.texts['a.ts'].endsWith(source));
  });

  it('is not put off by errors that were there before', () => {
    assert.match(
      fixProject(tempProject({ 'a.ts': `${TYPED}export const wrong: string = 1;\n` })).texts['a.ts'],
      /await using file/,
    );
  });

  it('holds back, even with --unsafe, a restyle that a handler could notice', () => {
    const source = `${TYPED}\nexport const code = read('a').catch((error) => error.code);\n`;
    const { texts, reasons } = fixProject(tempProject({ 'a.ts': source }), { unsafe: true });
    assert.deepEqual(texts, {});
    assert.match(reasons.join(), /^the handler on line 12 inspects the error.*the editor offers the rewrite$/);
  });

  it('keeps CRLF, and the line ends inside a template', () => {
    const source = TYPED.replaceAll('\n', '\r\n').replace('file.readFile()', 'file.write(`a\n    b\r\n`)');
    assert.equal(
      fixProject(tempProject({ 'a.ts': source }), { style: 'stack' }).texts['a.ts'],
      "import { open } from 'node:fs/promises';\r\n\r\nexport async function read(name: string) {\r\n  await using stack = new AsyncDisposableStack();\r\n  const file = stack.use(await open(name));\r\n  return await file.write(`a\n    b\r\n`);\r\n}\r\n",
    );
  });
});
