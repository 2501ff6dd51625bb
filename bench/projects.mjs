// The projects that are measured. They are laid out in a temporary folder that shares bench/node_modules.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const ROOT = path.resolve(import.meta.dirname, '..');
export const MODULES = path.join(import.meta.dirname, 'node_modules');
export const CLI = path.join(ROOT, 'dist/cli.cjs');
export const PACKAGES = ['mongodb', 'puppeteer-core', 'rxjs', '@xterm/xterm', 'effect'];

const base = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'unleak-bench-')));
fs.symlinkSync(MODULES, path.join(base, 'node_modules'), 'junction');
process.on('exit', () => fs.rmSync(base, { recursive: true, force: true }));

const compilerOptions = {
  strict: true,
  target: 'es2022',
  module: 'preserve',
  lib: ['esnext', 'dom'],
  types: ['node'],
  paths: { '*': ['./src/*'] },
  skipLibCheck: true,
  noEmit: true,
};

const ESLINT_CONFIG = `import parser from '@typescript-eslint/parser';
import unicorn from 'eslint-plugin-unicorn';
export default [{
  files: ['*/src/**/*.ts'],
  languageOptions: { parser, parserOptions: { projectService: true } },
  plugins: { unicorn },
  rules: { 'unicorn/prefer-dispose': 'warn' },
}];
`;

// Above the projects, where it is not one more file for Unleak to check.
fs.writeFileSync(path.join(base, 'eslint.config.mjs'), ESLINT_CONFIG);

export const REACT_ESLINT_CONFIG = path.join(base, 'react.config.mjs');
fs.writeFileSync(
  REACT_ESLINT_CONFIG,
  `import parser from '@typescript-eslint/parser';
import webApi from 'eslint-plugin-react-web-api';
export default [{
  files: ['**/*.{ts,tsx}'],
  languageOptions: { parser },
  plugins: { 'web-api': webApi },
  rules: Object.fromEntries(Object.keys(webApi.rules).map((rule) => ['web-api/' + rule, 'warn'])),
}];
`,
);

/** A fresh project with these files, and the settings of each tool. Returns its folder. */
export function layOut(files) {
  const folder = fs.mkdtempSync(path.join(base, 'p'));
  const all = {
    'package.json': JSON.stringify({ private: true, engines: { node: '>=24' } }),
    'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
    'biome.json': JSON.stringify({ linter: { rules: { preset: 'none', nursery: { useDisposables: 'warn' } } } }),
    ...files,
  };
  for (const [name, text] of Object.entries(all)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

const NEEDS_DEV_DEPENDENCIES = /\.(?:spec|stories|test|test-d)\.tsx?$|__tests__/;

/** The TypeScript sources that a package ships, by their path below `prefix`. */
export function sourcesOf(name, prefix = 'src') {
  const folder = path.join(MODULES, name, 'src');
  const names = fs
    .readdirSync(folder, { recursive: true })
    .filter((file) => /\.tsx?$/.test(file) && !NEEDS_DEV_DEPENDENCIES.test(file));
  return Object.fromEntries(
    names.map((file) => [`${prefix}/${file}`, fs.readFileSync(path.join(folder, file), 'utf8')]),
  );
}

const reactConfig = (paths) =>
  JSON.stringify({ compilerOptions: { ...compilerOptions, jsx: 'react-jsx', paths }, include: ['src'] });

/** The whole user interface of react-admin, on Material UI, as one project. */
export function reactApplication() {
  return {
    'tsconfig.json': reactConfig({ 'ra-core': ['./src/core'] }),
    ...sourcesOf('ra-core', 'src/core'),
    ...sourcesOf('ra-ui-materialui', 'src/ui'),
  };
}

const WORKSPACES = [
  '@tanstack/query-core',
  '@tanstack/react-query',
  '@trpc/server',
  '@trpc/client',
  '@trpc/react-query',
  '@trpc/tanstack-react-query',
];

/** Packages with a tsconfig each, which import each other's sources. */
export function monorepo() {
  const folderOf = (name) => name.slice(1).replace('/', '-');
  const paths = Object.fromEntries(
    WORKSPACES.flatMap((name) => [
      [name, [`../${folderOf(name)}/src`]],
      [`${name}/*`, [`../${folderOf(name)}/src/*`]],
    ]),
  );
  const packages = WORKSPACES.map((name) => ({
    [`packages/${folderOf(name)}/package.json`]: JSON.stringify({ name }),
    [`packages/${folderOf(name)}/tsconfig.json`]: reactConfig(paths),
    ...sourcesOf(name, `packages/${folderOf(name)}/src`),
  }));
  const root = {
    'package.json': JSON.stringify({ private: true, workspaces: ['packages/*'] }),
    'tsconfig.json': '{ "files": [] }',
  };
  return Object.assign(root, ...packages);
}

/** One function that acquires, uses and releases `steps` resources, with a leak at its end. */
export function longFunction(steps) {
  const step = (index) => `  const file${index} = await open(paths[${index}]);
  try {
    if ((await file${index}.stat()).size > limit) return ${index};
  } finally {
    await file${index}.close();
  }
`;
  return `import { open } from 'node:fs/promises';
export async function firstLarge(paths: string[], limit: number) {
${Array.from({ length: steps }, (_, index) => step(index)).join('')}  const last = await open(paths[0]);
  return (await last.stat()).size;
}
`;
}
