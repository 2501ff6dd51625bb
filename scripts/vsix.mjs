// Builds a VSIX for one platform: the files that .vscodeignore lets through, and that platform's compiler.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createVSIX, listFiles, PackageManager } from '@vscode/vsce';
import { cachedPackage, ROOT } from './machine.mjs';

export const TARGETS = ['linux', 'alpine', 'darwin', 'win32'].flatMap((system) => [`${system}-x64`, `${system}-arm64`]);
const isAlpine = process.platform === 'linux' && fs.existsSync('/etc/alpine-release');
export const THIS_TARGET = `${isAlpine ? 'alpine' : process.platform}-${process.arch}`;

const manifest = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));

function copyCompiler(target, destination) {
  // The compiler for Linux is linked statically, so it needs no glibc.
  const platform = target.replace('alpine', 'linux');
  const name = `@typescript/typescript-${platform}`;
  const source =
    platform === `${process.platform}-${process.arch}`
      ? path.join(ROOT, 'node_modules', name)
      : cachedPackage(name, manifest.dependencies.typescript);
  fs.cpSync(path.join(source, 'lib'), destination, { recursive: true });
  for (const file of ['LICENSE', 'NOTICE.txt']) fs.copyFileSync(path.join(source, file), path.join(destination, file));
  if (!target.startsWith('win32')) fs.chmodSync(path.join(destination, 'tsc'), 0o755);
}

/**
 * The extension's page, in the Marketplace and in VS Code. Neither follows a link to a file, and the manual is not on
 * the web, so such a link becomes its text. vsce refuses the README, for its screenshot.
 */
function listing() {
  const page = fs.readFileSync(path.join(ROOT, 'docs/vscode.md'), 'utf8');
  const unlinked = page.replace(/!?\[([^\]]*)\]\((?!https:)[^)]*\)/g, (link, text) =>
    link.startsWith('!') ? '' : text,
  );
  return `${unlinked}\nThe whole manual is in the \`docs\` folder of the installed extension. **Unleak: Explain Rule** opens a page of it.\n`;
}

/** Returns the path of the file that it writes into `folder`. */
export async function buildVsix(target, folder) {
  if (process.platform === 'win32' && !target.startsWith('win32')) {
    throw new Error(`Build ${target} on Linux or macOS: Windows cannot record the compiler's run bit.`);
  }
  const stage = fs.mkdtempSync(path.join(os.tmpdir(), 'unleak-vsix-'));
  try {
    const files = await listFiles({ cwd: ROOT, packageManager: PackageManager.None });
    for (const file of [...files, '.vscodeignore']) fs.cpSync(path.join(ROOT, file), path.join(stage, file));
    copyCompiler(target, path.join(stage, 'dist', 'compiler'));
    fs.writeFileSync(path.join(stage, 'README.md'), listing());
    fs.appendFileSync(path.join(stage, '.vscodeignore'), '!README.md\n');
    const packagePath = path.join(folder, `${manifest.name}-${target}-${manifest.version}.vsix`);
    await createVSIX({
      cwd: stage,
      packagePath,
      target,
      dependencies: false,
      allowMissingRepository: true,
      rewriteRelativeLinks: false,
    });
    return packagePath;
  } finally {
    fs.rmSync(stage, { recursive: true, force: true });
  }
}
