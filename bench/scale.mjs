// Time and memory at ten times the size.
import { CHECK, mb, median, ms, peakMemory, table, timed, times } from './measure.mjs';
import { layOut, longFunction, sourcesOf } from './projects.mjs';

const copies = (amount) =>
  Object.assign({}, ...Array.from({ length: amount }, (_, index) => sourcesOf('mongodb', `src/copy${index}`)));

async function measure(files, rounds) {
  const cwd = layOut(files);
  const runs = Array.from({ length: rounds }, () => timed(process.execPath, CHECK, cwd));
  const skip = JSON.parse(runs[0].stdout).skipped.find(({ reason }) => !reason.includes('Cannot find'));
  if (skip) throw new Error(`${skip.file} was skipped: ${skip.reason}`);
  return { time: median(runs.map(({ time }) => time)), memory: await peakMemory(cwd) };
}

export async function scale({ rounds }) {
  const cases = [
    ['mongodb, 1 and 10 copies', (factor) => copies(factor)],
    ['One function of 600 and 6,000 lines', (factor) => ({ 'src/long.ts': longFunction(100 * factor) })],
  ];
  const rows = [];
  for (const [name, make] of cases) {
    const small = await measure(make(1), rounds);
    const large = await measure(make(10), rounds);
    rows.push([
      name,
      `${ms(small.time)} to ${ms(large.time)} (${times(large.time / small.time)})`,
      `${mb(small.memory)} to ${mb(large.memory)} (${times(large.memory / small.memory)})`,
    ]);
  }
  return table(['Input', 'Time', 'Memory'], rows);
}
