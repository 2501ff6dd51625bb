// Builds dist/: the CommonJS bundles, the formatter, the schema of unleak.json, Node's types for projects that have none,
// and the compiler's largest libraries without their documentation.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';
import { writeCloser } from './closer.mjs';
import { writeLicenses } from './licenses.mjs';

const root = path.resolve(import.meta.dirname, '..');
const dist = path.join(root, 'dist');

/** dist/NAME.cjs and its entry point. */
const BUNDLES = {
  cli: 'src/cli/launcher.ts',
  commands: 'src/cli/main.ts',
  server: 'src/server/main.ts',
  engine: 'src/server/engine/main.ts',
  extension: 'src/extension/main.ts',
};

/** The compiler ships its enums as objects, too large for V8 to read quickly. As TypeScript they are folded into numbers. */
const foldEnums = {
  name: 'fold-enums',
  setup(bundler) {
    bundler.onLoad({ filter: /[\\/]typescript[\\/]enums[\\/]\w+\.js$/ }, ({ path: file }) => ({
      contents: fs.readFileSync(file.replace(/js$/, 'd.ts'), 'utf8').replaceAll('declare enum', 'enum'),
      loader: 'ts',
    }));
  },
};

/** Else each of the many files that import these would copy all their members at start-up. */
const shareBuiltins = {
  name: 'share-builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:(fs|path)$/ }, ({ path: name, importer }) =>
      importer.startsWith(path.join(root, 'src')) ? { path: name, namespace: 'shared' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'shared' }, ({ path: name }) => ({
      contents: `export default require('${name}');`,
    }));
  },
};

async function bundle() {
  const { metafile } = await build({
    metafile: true,
    absWorkingDir: root,
    entryPoints: BUNDLES,
    outdir: dist,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    // Less to read at start-up. Names stay, for the sake of stack traces.
    minifyWhitespace: true,
    lineLimit: 200,
    // The UMD build of jsonc-parser hides its imports from the bundler.
    mainFields: ['module', 'main'],
    external: ['vscode'],
    plugins: [foldEnums, shareBuiltins],
    define: { 'import.meta.url': 'importMetaUrl' },
    banner: {
      js: `#!/usr/bin/env node\n'use strict';\nconst importMetaUrl = require('node:url').pathToFileURL(__filename).href;`,
    },
    logLevel: 'warning',
  });
  fs.chmodSync(path.join(dist, 'cli.cjs'), 0o755);
  return Object.keys(metafile.inputs);
}

/** A plain script, as it runs in a context without Node. See src/project/formatting/libraries.ts. */
async function bundleToolkit() {
  const { metafile } = await build({
    metafile: true,
    absWorkingDir: root,
    entryPoints: ['src/project/formatting/toolkit.ts'],
    outdir: dist,
    bundle: true,
    platform: 'browser',
    globalName: 'toolkit',
    target: 'node20',
    minify: true,
    lineLimit: 200,
    logLevel: 'warning',
  });
  return Object.keys(metafile.inputs);
}

function copyNodeTypes() {
  const nodeTypes = createRequire(import.meta.url).resolve('@types/node/package.json');
  const undiciTypes = createRequire(nodeTypes).resolve('undici-types/package.json');
  for (const [name, manifest] of [
    ['@types/node', nodeTypes],
    ['undici-types', undiciTypes],
  ]) {
    fs.cpSync(path.dirname(manifest), path.join(dist, 'types/node_modules', name), { recursive: true });
  }
}

/** To name one symbol of a file, the compiler parses all its JSDoc, which is most of these files. See src/project/assets.ts. */
function writeLeanLibs() {
  const typescript = createRequire(import.meta.url).resolve('typescript/package.json');
  const platform = `@typescript/typescript-${process.platform}-${process.arch}/package.json`;
  const source = path.join(path.dirname(createRequire(typescript).resolve(platform)), 'lib');
  fs.mkdirSync(path.join(dist, 'lib'), { recursive: true });
  for (const name of ['lib.dom.d.ts', 'lib.es5.d.ts', 'lib.webworker.d.ts']) {
    const text = fs.readFileSync(path.join(source, name), 'utf8').replace(/^[ \t]*\/\*\*[^]*?\*\/\s*/gm, '');
    fs.writeFileSync(path.join(dist, 'lib', name), `${text}// Changed by Unleak: the documentation is removed.\n`);
  }
}

/** The schema is TypeScript, since it is made of the rule list and the catalog's schema. */
async function writeSchema() {
  const entryPoints = ['src/project/config/schema.ts'];
  const { outputFiles } = await build({ absWorkingDir: root, entryPoints, bundle: true, format: 'esm', write: false });
  const { SETTINGS_SCHEMA } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
  fs.writeFileSync(path.join(dist, 'unleak.schema.json'), `${JSON.stringify(SETTINGS_SCHEMA, null, 2)}\n`);
}

/** See src/cli/launcher.ts. */
function recordCodeCache() {
  for (const name of fs.readdirSync(dist)) if (name.endsWith('.cache')) fs.rmSync(path.join(dist, name));
  const env = { ...process.env, UNLEAK_RECORD_CODE_CACHE: '1' };
  spawnSync(process.execPath, [path.join(dist, 'cli.cjs')], { cwd: root, env, stdio: 'ignore' });
}

writeLicenses(root, [...(await bundle()), ...(await bundleToolkit())]);
await writeSchema();
writeCloser(path.join(root, 'src/closer/closer.ts'), path.join(dist, 'closer'));
copyNodeTypes();
writeLeanLibs();
recordCodeCache();
