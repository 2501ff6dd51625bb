import assert from 'node:assert/strict';
import { unleak } from '../support/cli.ts';
import { tempProject } from '../support/projects.ts';

const SOURCE = `import { open, type FileHandle } from 'node:fs/promises';
declare function getFile(): FileHandle;
export async function read(untyped: any) {
  const lost = await open(String(1));
  const closed = await open('b');
  await closed.close();
  const borrowed = getFile();
  const unknown = untyped
    .connect();
}
export class Clock {
  #timer = setInterval(() => {});
  close() { clearInterval(this.#timer); }
}
`;

describe('unleak why', () => {
  const { root } = tempProject({
    'a.ts': SOURCE,
    'unleak.json': { ignore: ['ignored.ts'] },
    'ignored.ts': SOURCE,
    '.gitignore': 'local.ts\n',
    '.git/HEAD': '',
    'local.ts': SOURCE,
    'off/a.ts': SOURCE,
    'off/unleak.json': { rules: { 'unreleased-resource': 'off' } },
  });
  function why(place: string) {
    const { status, stdout, stderr } = unleak(root, ['why', place]);
    assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
    return stdout.trimEnd().split('\n');
  }

  it('gives the finding of a reported line first, and still exits with 0', () => {
    assert.deepEqual(why('a.ts:4'), [
      'Reported as unreleased-resource (warning): The file handle `lost` is never released, and is lost when the function ends on line 10. It then uses up a file descriptor. Release it with `await lost.close()`.',
      '`String()` is not reported, because what it gives is not a known resource. [not-a-resource]',
    ]);
  });

  it('gives the same reason at an acquisition and at its release, with or without a column', () => {
    const reason = ['The file handle from `open()` is not reported, because it is released (line 6). [released]'];
    assert.deepEqual(why('a.ts:5:24'), reason);
    assert.deepEqual(why('a.ts:6'), reason);
  });

  it('follows a resource to its next owner, and says where that ends', () => {
    assert.deepEqual(why('a.ts:12'), [
      'The interval from `setInterval()` is not reported, because it is stored in something that outlives the function. [stored]',
      'The interval from `setInterval()` is not reported, because its object releases it or hands it over (line 13). [let-go-by-object]',
      'The interval from `setInterval()` is not reported, because it is only stored where there is none yet. [filled-once]',
      'The object that owns it must be done with it on line 13.',
      '`setInterval()` is not reported, because it is cancelled as its owner ends. [cancelled-at-end]',
    ]);
  });

  it('says why nothing is tracked', () => {
    assert.match(why('a.ts:7').join(), /^`getFile\(\)` is not reported, because it is borrowed.*\[look-up\]$/);
    assert.match(
      why('a.ts:9').join(),
      /^`untyped.connect\(\)` .* the type of its result is unknown.*\[type-unknown\]$/,
    );
    assert.match(why('a.ts:2').join(), /no call on this line.*\[no-call\]$/);
  });

  it('says when a setting is the cause', () => {
    assert.match(why('off/a.ts:4')[0], /unreleased-resource .* turns that rule off\. \[rule-off\]$/);
    assert.match(why('ignored.ts:4').join(), /unleak\.json ignores it\. \[file-skipped\]$/);
    assert.match(why('local.ts:4').join('\n'), /\[file-ignored\]\nReported as unreleased-resource/);
  });

  const USAGE = '"unleak why" takes one place, as in "unleak why src/db.ts:12". Lines start at 1.';
  const mistakes: [string[], string][] = [
    [[], USAGE],
    [['a.ts'], USAGE],
    [['a.ts:0'], USAGE],
    [['a.ts:1', 'a.ts:2'], USAGE],
    [['a.ts:99'], 'a.ts has no line 99: it ends on line 15.'],
    [['missing.ts:1'], 'missing.ts: no such file or folder'],
    [['off:1'], 'off is not a TypeScript or JavaScript source file.'],
  ];
  for (const [args, message] of mistakes) {
    it(`answers "${args.join(' ')}" with one message and exit code 2`, () => {
      assert.deepEqual(unleak(root, ['why', ...args]), { status: 2, stdout: '', stderr: `unleak: ${message}\n` });
    });
  }
});
