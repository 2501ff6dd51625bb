// Signs, in a project's sources, of a polyfill, or of a feature that it uses already.
import type { Program } from 'typescript/sync';
import { CONTEXT_SETTER } from '../../analysis/knowledge/callbacks.ts';
import { remembered } from '../../analysis/maps.ts';
import { Sources } from '../files/sources.ts';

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

const sourcesOf = new WeakMap<Program, Sources>();

/** Names the texts that a program was made from. To look at the disk again would cost a call for each file at each keystroke. */
export function takeSignsFrom(sources: Sources, program: Program): void {
  sourcesOf.set(program, sources);
}

/** The editor makes a new program at each keystroke, so what a file shows is kept until its saved text changes. */
const shownIn = remembered(
  (_sources: Sources) => new Map<string, { readonly text: string; readonly signs: readonly Sign[] }>(),
);

const signsByFile = remembered((program: Program): ReadonlyMap<string, readonly Sign[]> => {
  const sources = sourcesOf.get(program) ?? new Sources();
  const shown = shownIn(sources);
  const byFile = new Map<string, readonly Sign[]>();
  for (const file of program.getRootFileNames()) {
    const text = sources.savedText(file) ?? '';
    const known = shown.get(file);
    const signs = known?.text === text ? known.signs : signsIn(text);
    shown.set(file, { text, signs });
    if (signs.length > 0) byFile.set(file, signs);
  }
  return byFile;
});

export function filesShowing(program: Program, sign: Sign): string[] {
  return [...signsByFile(program)].flatMap(([file, signs]) => (signs.includes(sign) ? file : []));
}

function signsIn(text: string): readonly Sign[] {
  // Examples in comments and templates do not run.
  const code = MAY_SHOW_SIGN.test(text) && withoutComments(text).replace(/`(?:\\[^]|[^`\\])*`/g, '');
  return code ? (Object.keys(SIGNS) as Sign[]).filter((sign) => SIGNS[sign](code)) : [];
}
