// Packages that plainly hold no resources. That they have no types hides nothing, and gets no note.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { readOptionalText } from '../files/encoding.ts';
import { entriesIn } from '../files/entries.ts';
import { mayHoldResources } from '../files/signs.ts';
import { installedPackage, manifestIn, packageNameOf } from '../layout/packages.ts';

/** A `*` stands for any text. */
const WELL_KNOWN = {
  data: `lodash lodash-es lodash.* underscore ramda remeda es-toolkit immer immutable deepmerge deep-equal fast-deep-equal
    dequal defu klona tslib core-js reflect-metadata type-fest ts-essentials utility-types bignumber.js big.js decimal.js`,
  text: `chalk picocolors kleur colors colorette ansi-* *-ansi string-width left-pad camelcase change-case slugify pluralize
    dedent escape-* debug ms bytes pretty-* filesize semver uuid nanoid ulid qs query-string mime mime-types diff
    minimatch micromatch picomatch pathe slash emoji-regex fuse.js`,
  formats: `yaml js-yaml json5 jsonc-parser ini toml dotenv marked markdown-it remark-* rehype-* highlight.js prismjs dompurify
    sanitize-html acorn magic-string postcss js-base64 jsonwebtoken bcrypt bcryptjs crypto-js`,
  dates: 'date-fns dayjs moment moment-timezone luxon',
  checks: `zod yup joi valibot superstruct ajv ajv-* validator class-validator class-transformer prop-types invariant
    tiny-invariant`,
  arguments: 'commander yargs yargs-parser minimist meow arg cac mri',
  looks: `clsx classnames tailwind-merge class-variance-authority tailwindcss styled-components @emotion/* polished color
    tinycolor2 *-icons */icons */icons-* @fortawesome/* @heroicons/* @iconify/* @lucide/* lucide-*`,
  tools: `eslint eslint-* @eslint/* typescript-eslint @typescript-eslint/* globals prettier @babel/* babel-* rollup-plugin-*
    @rollup/plugin-* vite-plugin-* @vitejs/plugin-* *-webpack-plugin autoprefixer @storybook/* storybook`,
  tests: `chai chai-* *-chai expect should jest @jest/* jest-* mocha jasmine vitest ava tap tape uvu @testing-library/*
    @faker-js/* fast-check @std/assert @std/expect @std/testing @std/path @std/fmt`,
};

const patterns = Object.values(WELL_KNOWN).flatMap((names) => names.split(/\s+/));
const KNOWN = new RegExp(`^(?:${patterns.join('|').replaceAll('.', '\\.').replaceAll('*', '.*')})$`);

export function isKnownInert(name: string): boolean {
  return KNOWN.test(name);
}

const MOST_BYTES = 300_000;
const MOST_PACKAGES = 10;
const NOT_THE_CODE = /^(?:node_modules|(?:__)?tests?(?:__)?|examples?|benchmarks?|docs)$/;
const REACHES_OUT = /['"](?:node:)?(?:net|tls|https?|http2|dgram|child_process|worker_threads|cluster)['"]|\.node['"]/;

const COMMENT_LINE = /^[ \t]*(?:\/\/|\*(?!\/)).*/gm;
const BARE_IMPORT = /\b(?:require\s*\(|import\s*\(?|from)\s*(['"])(@?\w[\w./-]*)\1/g;

function packagesLoadedBy(code: string): string[] {
  const specifiers = [...code.replace(COMMENT_LINE, '').matchAll(BARE_IMPORT)].map(([, , specifier = '']) => specifier);
  return specifiers.filter((specifier) => !isBuiltin(specifier)).map(packageNameOf);
}

/** Whether an installed package is small, and neither its code nor any that it depends on or loads shows a resource. */
export function looksInert(name: string, folder: string): boolean {
  let bytes = 0;
  const loaded = new Set<string>();
  const isQuiet = (current: string): boolean =>
    entriesIn(current).every((entry) => {
      const file = path.join(current, entry.name);
      if (entry.isDirectory()) return NOT_THE_CODE.test(entry.name) || isQuiet(file);
      if (/\.(?:node|wasm|gyp)$/.test(entry.name)) return false;
      if (!entry.isFile() || !/\.[cm]?js$/.test(entry.name)) return true;
      if ((bytes += fs.statSync(file).size) > MOST_BYTES) return false;
      const code = readOptionalText(file) ?? '';
      for (const other of packagesLoadedBy(code)) loaded.add(other);
      return !mayHoldResources(code) && !REACHES_OUT.test(code);
    });
  const pending = new Map([[name, folder]]);
  for (const [current, from] of pending) {
    if (isKnownInert(current)) continue;
    const installed = installedPackage(from, current);
    if (!installed || pending.size > MOST_PACKAGES || !isQuiet(installed)) return false;
    const { dependencies, peerDependencies } = manifestIn(installed) ?? {};
    for (const other of [...Object.keys({ ...(dependencies as object), ...(peerDependencies as object) }), ...loaded]) {
      if (!pending.has(other)) pending.set(other, fs.realpathSync(installed));
    }
  }
  return true;
}
