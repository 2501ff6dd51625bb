// A React application and a monorepo: a cold check, the first diagnostic in an editor, and a scan after a save.
import fs from 'node:fs';
import path from 'node:path';
import { startServer, uriOf } from './client.mjs';
import { CHECK, ESLINT, inTurns, median, ms, newerNode, requireAllChecked, table, times, TSC } from './measure.mjs';
import { layOut, monorepo, reactApplication, REACT_ESLINT_CONFIG } from './projects.mjs';

const LEAK = '\nexport function probe(run: () => void) { const timer = setInterval(run, 1); timer.valueOf(); }\n';

function projects() {
  const packages = monorepo();
  const configs = Object.keys(packages).filter((file) => file.endsWith('/tsconfig.json'));
  return [
    {
      name: 'React: react-admin',
      files: reactApplication(),
      build: ['-p', '.'],
      isSlowToBuild: true,
      peer: ['--config', REACT_ESLINT_CONFIG, 'src'],
      opened: 'src/ui/input/AutocompleteInput.tsx',
    },
    {
      name: 'Monorepo: tRPC and TanStack Query',
      files: packages,
      build: ['--build', '--force', ...configs],
      opened: 'packages/trpc-client/src/links/httpBatchLink.ts',
    },
  ];
}

export function applications({ rounds }) {
  const rows = projects().map(({ name, files, build, isSlowToBuild, peer }) => {
    const cwd = layOut(files);
    const checked = requireAllChecked(name, cwd, files);
    const [own, tsc, eslint] = inTurns(cwd, rounds, [
      { args: CHECK },
      { args: [TSC, ...build], codes: [0, 1, 2], once: isSlowToBuild },
      ...(peer ? [{ node: newerNode(), args: [ESLINT, '--no-inline-config', ...peer] }] : []),
    ]);
    return [name, String(checked), ms(own), ms(tsc), times(own / tsc), eslint ? ms(eslint) : ''];
  });
  return table(['Project', 'Files', 'Unleak', 'Native tsc', 'Ratio', 'eslint-plugin-react-web-api'], rows);
}

async function firstDiagnostic(folder, file, text) {
  const start = performance.now();
  const server = await startServer(folder);
  await server.open(file, text + LEAK);
  await server.expect(file, 'timer');
  const time = performance.now() - start;
  await server.stop();
  return time;
}

async function scans(folder, file, text) {
  const server = await startServer(folder);
  const { connection } = server;
  let findings = [];
  connection.onNotification('unleak/scanProgress', ({ files }) => {
    findings = files.find(({ uri }) => uri === uriOf(file))?.findings ?? findings;
  });
  const scan = async (reuse) => {
    const start = performance.now();
    const { checked } = await connection.sendRequest('unleak/scan', { id: 1, reuse });
    return `${ms(performance.now() - start)} for ${checked} files`;
  };
  const whole = await scan(false);
  fs.writeFileSync(file, text + LEAK);
  const seen = new Promise((resolve) => connection.onNotification('unleak/invalidated', resolve));
  await connection.sendNotification('workspace/didChangeWatchedFiles', { changes: [{ uri: uriOf(file), type: 2 }] });
  await seen;
  const again = await scan(true);
  if (!findings.some(({ message }) => message.includes('`timer`'))) throw new Error('The scan missed the saved leak.');
  await server.stop();
  return [whole, again];
}

export async function editor({ rounds }) {
  const rows = [];
  for (const { name, files, opened } of projects()) {
    const folder = layOut(files);
    const file = path.join(folder, opened);
    const firsts = [];
    for (let round = 0; round < rounds; round++) firsts.push(await firstDiagnostic(folder, file, files[opened]));
    rows.push([name, `\`${path.basename(file)}\``, ms(median(firsts)), ...(await scans(folder, file, files[opened]))]);
  }
  return table(['Project', 'File', 'First diagnostic', 'Whole scan', 'Scan after saving it'], rows);
}
