// Usage: npm run bench [-- [cold] [applications] [editor] [edits] [scale] [memory] [--quick] [--update]]
// Prints the tables of docs/performance.md. With --update it also writes them there.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { applications, editor } from './applications.mjs';
import { cold } from './cold.mjs';
import { edits, memory } from './edits.mjs';
import { ROOT } from './projects.mjs';
import { scale } from './scale.mjs';

const PARTS = { cold, applications, editor, edits, scale, memory };
/** `memory` takes nearly as long as these together. */
const USUAL = Object.keys(PARTS).filter((name) => name !== 'memory');
const PAGE = path.join(ROOT, 'docs/performance.md');

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { update: { type: 'boolean' }, quick: { type: 'boolean' } },
});
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`Unknown part "${unknown}". The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

if (values.quick && values.update) {
  console.error('The page gives medians of three runs, so --quick cannot --update it.');
  process.exit(2);
}

function publish(name, text) {
  console.log(`${text}\n`);
  if (!values.update) return;
  const section = new RegExp(`(<!-- bench:${name} -->)[^]*?(<!-- /bench -->)`);
  fs.writeFileSync(PAGE, fs.readFileSync(PAGE, 'utf8').replace(section, `$1\n\n${text}\n\n$2`));
}

const cores = `${os.availableParallelism()} cores (${os.cpus()[0].model.trim()})`;
publish('machine', `Measured on ${os.type()} with ${cores} and Node ${process.versions.node}.`);
for (const name of positionals.length > 0 ? positionals : USUAL)
  publish(name, await PARTS[name]({ rounds: values.quick ? 1 : 3 }));
