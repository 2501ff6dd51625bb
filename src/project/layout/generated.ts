// Code that the project does not write itself, and so would not mend.
import fs from 'node:fs';
import path from 'node:path';
import { isJavaScriptFile, isWithin } from '../paths.ts';
import type { Group } from './plans.ts';
import { foldersOf } from './purpose.ts';

/** Whether a JavaScript file is the compiler's output, whose findings would repeat those of its source. */
export function isCompilerOutput(file: string, { config, included }: Group): boolean {
  if (!config || included || !isJavaScriptFile(file)) return false;
  const { outDir } = config.options;
  if (outDir !== undefined && !isWithin(outDir, path.dirname(config.file))) return isWithin(outDir, file);
  const source = file.replace(/js(x?)$/, 'ts$1');
  return fs.existsSync(source) || fs.existsSync(`${source}x`);
}

export const GENERATED = 'it is generated';
export const VENDORED = "it is a copy of someone else's code";

const LEADING_COMMENTS = /^(?:#!.*|\s|\/\/.*|\/\*[^]*?\*\/|(['"])use strict\1;?)*/;
const SAYS_GENERATED =
  /@generated\b|\b(?:file|code) (?:is|was|has been) (?:auto-?|automatically )?generated\b|(?:auto-?|automatically )generated (?:file|code|by)\b|generated\b[^]{0,200}\bdo not (?:edit|modify)/i;
/** What webpack, esbuild, Rollup and Emscripten put into their output, and the link to a source map. */
const BUNDLER_MARK =
  /^[ \t/*]*function __webpack_require__\(|^var (?:__commonJS|__toESM|__toCommonJS) = |^function getDefaultExportFromCjs ?\(|^[ \t]*var ENVIRONMENT_IS_NODE = |^\/\/# sourceMappingURL=\S+\s*(?![^])/m;
const VENDOR_FOLDER = /^_?(vendor|vendored|third[-_]?party)$/;
const LICENCE = /copyright|licen[cs]e/i;
const LONGEST_HEADER = 2000;

/** Why a check of its folder leaves a file out, if it does. */
export function whyNotOwnCode(file: string, text: string): string | undefined {
  const header = LEADING_COMMENTS.exec(text.slice(0, LONGEST_HEADER))?.[0] ?? '';
  if (SAYS_GENERATED.test(header) || (isJavaScriptFile(file) && BUNDLER_MARK.test(text))) return GENERATED;
  if (!file.split(/[\\/]/).some((name) => VENDOR_FOLDER.test(name))) return undefined;
  const { inPackage, abovePackage } = foldersOf(file);
  const depth = inPackage.findIndex((name) => VENDOR_FOLDER.test(name));
  // Further down, `vendor` may be a word of the project's own trade, as in `src/vendor/invoices.ts`.
  const isCopy = depth === 0 || (depth > 0 && (isJavaScriptFile(file) || LICENCE.test(header)));
  return isCopy || abovePackage.some((name) => VENDOR_FOLDER.test(name)) ? VENDORED : undefined;
}
