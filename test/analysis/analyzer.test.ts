import assert from 'node:assert/strict';
import { Workspace } from '../../src/project/workspace.ts';
import { tempProject, type Files } from '../support/projects.ts';
import { assertAsAnnotated } from './annotated.ts';

const OPEN = `import { open } from 'node:fs/promises';\n`;

describe('analyzer', () => {
  const workspace = new Workspace();
  const shared = tempProject({ 'a.ts': '' });
  after(() => workspace.close());

  function check(text: string) {
    workspace.setText(shared.path('a.ts'), text);
    return workspace.check(shared.path('a.ts'));
  }
  const checkIn = (files: Files) => workspace.check(tempProject(files).path('a.ts'));

  describe('messages', () => {
    function only(body: string) {
      const { text, findings } = check(`${OPEN}export async function* f(skip: boolean) {\n${body}\n}`);
      return findings.map(({ start, end, message, related }) => [
        text.slice(start, end),
        message,
        ...related.map((place) => text.slice(place.start, place.end)),
      ]);
    }

    it('name the resource, the exit and the release', () => {
      assert.deepEqual(only(`const file = await open('a');\nif (skip) return 1;\nawait file.close();`), [
        [
          `open('a')`,
          'The file handle `file` is not released when the function returns on line 4. It then uses up a file descriptor. Release it with `await file.close()` on every path.',
          'return 1;',
        ],
      ]);
    });

    it('point at the brace where a block ends', () => {
      assert.deepEqual(only(`if (skip) {\nconst file = await open('a');\n}\nreturn 1;`), [
        [
          `open('a')`,
          'The file handle `file` is never released, and is lost when the block ends on line 5. It then uses up a file descriptor. Release it with `await file.close()`.',
          '}',
        ],
      ]);
    });

    it('list every place that can fail', () => {
      assert.deepEqual(only(`const file = await open('a');\nawait file.sync();\nyield 1;\nawait file.close();`), [
        [
          `open('a')`,
          'The file handle `file` leaks if `file.sync()` rejects on line 4. It then uses up a file descriptor. Release it with `await file.close()` in a `finally`.',
          'await file.sync()',
          'yield 1',
        ],
      ]);
    });

    it('blame the failure that gets away, not the one that is caught', () => {
      const body = `const file = await open('a');\ntry { await file.sync(); } catch { await file.stat(); }\nawait file.close();`;
      assert.deepEqual(only(body)[0].slice(2), ['await file.stat()']);
    });

    it('name the work of a promise chain', () => {
      assert.match(
        only(`const file = await open('a');\nawait file.sync().then(() => 1);\nawait file.close();`)[0][1],
        /if `file.sync\(\)` rejects/,
      );
    });

    it('underline the callee alone when the call spans lines', () => {
      assert.equal(only(`setInterval(() => {\n}, 5);`)[0][0], 'setInterval');
    });
  });

  describe('suppression comments', () => {
    it('cover one statement, whole, and several rules', () => {
      assertAsAnnotated(
        check(`${OPEN}
          /* unleak-ignore leak-on-throw, unreleased-resource: a probe */
          export async function a() { await open('a'); const b = await open('b'); await b.stat(); await b.close(); }
          export async function b() {
            const text = '// unleak-ignore';
            await open(text); // expect: unreleased-resource
            await open('c'); // unleak-ignore unreleased-resource
            await open('d'); // expect: unreleased-resource
          }`),
      );
    });

    it('name the nearest rule when one is misspelt', () => {
      const { findings, problems, text } = check(
        `${OPEN}export async function a() {\n// unleak-ignore unreleased-resorce: why\nawait open('a');\n}`,
      );
      assert.deepEqual(
        findings.map(({ rule }) => rule),
        ['unreleased-resource'],
      );
      assert.match(problems[0].message, /"unreleased-resorce".*Did you mean "unreleased-resource"/);
      assert.equal(
        text.slice(problems[0].span!.start, problems[0].span!.end),
        '// unleak-ignore unreleased-resorce: why',
      );
    });
  });

  it("reads a project's own kinds from unleak.json", () => {
    const resources = [
      {
        name: 'seat',
        package: './seats',
        types: ['Seat'],
        acquire: ['Hall.take'],
        release: [{ method: 'giveBack', async: true }],
      },
      { name: 'ticket', package: './seats', acquire: ['issue'], release: [{ function: 'punch' }] },
    ];
    const report = checkIn({
      'unleak.json': { resources },
      'seats.ts': `export class Seat { async giveBack() {} }
        export class Hall { take() { return new Seat(); } }
        export const issue = (): number => Math.random();
        export function punch(ticket: number) {}`,
      'a.ts': `import { Hall, issue, punch } from './seats';
        export async function f(hall: Hall, other: { take(): number }) {
          const lost = hall.take(); // expect: unreleased-resource
          const ticket = issue(); // expect: unreleased-resource
          other.take();
          punch(issue());
          await hall.take().giveBack();
        }`,
    });
    assertAsAnnotated(report);
    assert.match(report.findings[0].message, /The seat `lost`.*`await lost.giveBack\(\)`/);
  });

  describe('bounds', () => {
    it('follows a function with thousands of branches', () => {
      const branches = Array.from({ length: 3000 }, (_, n) => `if (x === ${n}) console.log(file.fd);`).join('\n');
      assertAsAnnotated(
        check(
          `${OPEN}export async function f(x: number) {\nconst file = await open('a'); // expect: unreleased-resource\n${branches}\nif (x) return;\nawait file.close();\n}`,
        ),
      );
    });

    it('skips a function with too many paths, says so, and goes on', () => {
      const aliases = Array.from({ length: 24 }, (_, n) => `const a${n} = x === ${n} ? file : undefined;`).join('\n');
      const { findings, skipped, text } = check(
        `${OPEN}export async function wide(x: number) {\nconst file = await open('a');\n${aliases}\n}\nexport async function next() { await open('b'); }`,
      );
      assert.deepEqual(
        findings.map(({ start, end }) => text.slice(start, end)),
        [`open('b')`],
      );
      assert.match(skipped[0].reason, /`wide` on line 2 was skipped: it has more paths than the limit/);
    });
  });
});
