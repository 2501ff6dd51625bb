// Small programs with known findings, for the tests of the server, the editor and the packages.

/** `leak-on-throw` on line 4. Its fix is safe. */
/** Types that take the compiler minutes and gigabytes to work out. */
export const TYPE_BOMB = Array.from(
  { length: 40 },
  (_, n) => `type T${n}<A extends unknown[], S extends string = ''> =
    A['length'] extends 26 ? S : T${n}<[...A, 0], \`\${S}a\`> | T${n}<[...A, 0], \`\${S}b\`>;
  declare function open${n}(): T${n}<[]>;
  export function use${n}() { const value = open${n}(); value.close(); }`,
).join('\n');

export const LEAK = `import { open } from 'node:fs/promises';

export async function read(path: string): Promise<unknown> {
  const file = await open(path);
  const data: unknown = JSON.parse(await file.readFile('utf8'));
  await file.close();
  return data;
}
`;

export const LEAK_FIXED = LEAK.replace('const file', 'await using file').replace('  await file.close();\n', '');

/** `unreleased-resource` on line 4, in JavaScript or TypeScript. A first release is not a safe fix. */
export const NEVER_CLOSED = `import { open } from 'node:fs/promises';

export async function size() {
  const file = await open('data');
  const { size } = await file.stat();
  return size;
}
`;

/** `finally-tower` on line 5. */
export const TOWER = `import { open } from 'node:fs/promises';

export async function copy(from: string, to: string): Promise<void> {
  const source = await open(from);
  try {
    const target = await open(to, 'w');
    try {
      await target.writeFile(await source.readFile());
    } finally {
      await target.close();
    }
  } finally {
    await source.close();
  }
}
`;

export const TOWER_FIXED = `import { open } from 'node:fs/promises';

export async function copy(from: string, to: string): Promise<void> {
  await using source = await open(from);
  await using target = await open(to, 'w');
  await target.writeFile(await source.readFile());
}
`;

/** Leaks, on line 4, exactly when `./thing.ts` is `DISPOSABLE_THING`. */
export const USES_THING = `import { Thing } from './thing';

export function use(): void {
  const thing = new Thing();
  thing.work();
}
`;
export const PLAIN_THING = 'export declare class Thing { work(): void }\n';
export const DISPOSABLE_THING = 'export declare class Thing { work(): void; [Symbol.dispose](): void }\n';

/** For Vue or Svelte, with `leak-on-throw` at 7:18. Its fix is safe. */
export const COMPONENT = `<template>
  <p title="é 😀">Open</p>
</template>

<script lang="ts">
function post(text: string): void {
  const worker = new Worker('work.js');
  worker.postMessage(JSON.parse(text));
  worker.terminate();
}
</script>

<style>
p { color: red; }
</style>
`;

export const COMPONENT_FIXED = COMPONENT.replace(
  /  (worker.post.*)\n  (.*)/,
  '  try {\n    $1\n  } finally {\n    $2\n  }',
);
