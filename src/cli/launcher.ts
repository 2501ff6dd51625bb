// dist/cli.cjs. Compiling the commands takes longer than checking a small project, so the build caches V8's code for them.
import fs from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import { Script } from 'node:vm';

const bundle = path.join(__dirname, 'commands.cjs');
const cache = path.join(__dirname, `commands-${process.platform}-${process.arch}-${process.versions.v8}.cache`);
const load = Module.createRequire(bundle);

function compile(cachedData?: Buffer): Script {
  const body = fs.readFileSync(bundle).toString().replace('#!', '//');
  return new Script(`(function (require, module, __filename) {${body}\n})`, { filename: bundle, cachedData });
}

if (process.env.UNLEAK_RECORD_CODE_CACHE === '1') {
  // Every function, though V8 would wait for its first call. A cache fits only the flags of the moment it is written.
  const v8 = process.getBuiltinModule('node:v8');
  v8.setFlagsFromString('--no-lazy');
  const script = compile();
  v8.setFlagsFromString('--lazy');
  fs.writeFileSync(cache, script.createCachedData());
} else if (fs.existsSync(cache)) {
  (compile(fs.readFileSync(cache)).runInThisContext() as (...scope: unknown[]) => void)(load, {}, bundle);
} else {
  // Built under another Node. From version 22, Node keeps such a cache by itself.
  Module.enableCompileCache?.();
  load(bundle);
}
