// Signs, in a project's sources, of a polyfill, or of a feature that it uses already.
import type { Program } from 'typescript/sync';
import { CONTEXT_SETTER } from '../../analysis/knowledge/callbacks.ts';
import { remembered } from '../../analysis/maps.ts';
import { readOptionalText } from '../files/encoding.ts';
import { stampOf } from './folders.ts';

const loads = (text: string, module: RegExp): boolean =>
  [...text.matchAll(/^[ \t]*(?:import\s*|require\(\s*)['"]([^'"]+)['"]/gm)].some(([, name = '']) => module.test(name));

const SIGNS = {
  stackPolyfill: (text: string): boolean =>
    loads(
      text,
      /^disposablestack\/auto|^core-js\/(actual|full)(\/index\.js)?$|^core-js\/proposals\/explicit-resource/,
    ) ||
    (loads(text, /^core-js\/\w+\/disposable-stack/) && loads(text, /^core-js\/\w+\/async-disposable-stack/)),
  symbolPolyfill: (text: string): boolean => /\bSymbol\b.*\.asyncDispose\s*(\?\?|\|\|)=/.test(text),
  // A stack that the file imports or declares says nothing of the global one.
  stackUse: (text: string): boolean =>
    /using \w+ = new (Async)?DisposableStack\(/.test(text) &&
    !/(import\s*\{[^}]*|(class|const)\s+\w*)DisposableStack\b/.test(text),
  contextSetter: (text: string): boolean => CONTEXT_SETTER.test(text),
  usingUse: (text: string): boolean => /^[ \t]*(await )?using [\w$]+ =/m.test(text),
};

/** A part of each sign, which spares most files the rest of the work. */
const MAY_SHOW_SIGN = /disposablestack|core-js|asyncDispose\s*[?|]|using [\w$]+ =|enterWith/;

/** Enough for configuration and signs: a `//` or `/*` that follows other text closely is part of a URL or a glob. */
export function withoutComments(text: string): string {
  return text.replace(/(?<=^|\s)(?:\/\/.*|\/\*[^]*?\*\/)/g, '');
}

export type Sign = keyof typeof SIGNS;

/** The editor makes a new program at each keystroke, so what a file shows is kept until it changes on disk. */
const byFile = new Map<string, { readonly stamp: string; readonly signs: readonly Sign[] }>();
const signsByFile = remembered(
  (program: Program) => new Map(program.getRootFileNames().map((file) => [file, signsIn(file)])),
);

export function filesShowing(program: Program, sign: Sign): string[] {
  return [...signsByFile(program)].flatMap(([file, signs]) => (signs.includes(sign) ? file : []));
}

function signsIn(file: string): readonly Sign[] {
  const stamp = stampOf(file);
  const known = byFile.get(file);
  if (known?.stamp === stamp) return known.signs;
  const text = readOptionalText(file) ?? '';
  // Examples in comments and templates do not run.
  const code = MAY_SHOW_SIGN.test(text) && withoutComments(text).replace(/`(?:\\[^]|[^`\\])*`/g, '');
  const signs = code ? (Object.keys(SIGNS) as Sign[]).filter((sign) => SIGNS[sign](code)) : [];
  byFile.set(file, { stamp, signs });
  return signs;
}
