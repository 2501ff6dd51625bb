// What a project can compile and run, which decides the styles that it may be given.
import path from 'node:path';
import { ScriptTarget, type Program } from 'typescript/sync';
import { cached, remembered } from '../../analysis/maps.ts';
import type { Need } from '../../codeActions/edit/editBuilder.ts';
import type { Runtime } from '../config/settings.ts';
import { isJavaScriptFile } from '../paths.ts';
import type { AnalyzedFile } from '../workspace.ts';
import { isAtLeastVersion, oldestNode, packageVersion, type Version } from './runtime.ts';
import { filesShowing, type Sign } from './signs.ts';

export interface Support {
  readonly has: 'yes' | 'no' | 'unknown';
  /** A clause for messages. */
  readonly why: string;
}

export interface Abilities {
  readonly node: Version | undefined;
  readonly symbols: Support;
  /** Both the syntax and the symbols. */
  readonly using: Support;
  readonly stack: Support;
  readonly hasEsbuild: boolean;
  /** What does not compile until `lib` has `esnext.disposable`. */
  readonly lacksTypes: ReadonlySet<Need>;
}

const ESBUILD_TOOLS = ['esbuild', 'tsx', 'tsup', 'vite', 'vitest'];

const knownIn = remembered((_program: Program) => new Map<string, Abilities>());

export function abilitiesOf(analyzed: AnalyzedFile): Abilities {
  const { program, file } = analyzed;
  const key = `${isJavaScriptFile(file.fileName)} ${path.dirname(file.fileName)}`;
  return cached(knownIn(program), key, () => detect(analyzed));
}

/** For each ability unleak.json decides; then the runtime; then a polyfill; and if the runtime is unknown, existing use. */
function detect(analyzed: AnalyzedFile): Abilities {
  const { file, settings, program } = analyzed;
  const node = oldestNode(path.dirname(file.fileName), settings.runtime);
  const configured = (key: Exclude<keyof Runtime, 'node'>): Support | undefined => {
    const value = settings.runtime[key];
    return value === undefined
      ? undefined
      : { has: value ? 'yes' : 'no', why: `unleak.json sets runtime.${key} to ${value}` };
  };
  const polyfilled = (native: Support, sign: Sign): Support =>
    native.has !== 'yes' && filesShowing(program, sign).length > 0
      ? { has: 'yes', why: 'the project loads a polyfill' }
      : native;
  const used = (support: Support, sign: Sign, isLike: (other: string) => boolean = () => true): Support =>
    support.has === 'unknown' && filesShowing(program, sign).some(isLike)
      ? { has: 'yes', why: 'the project already uses it' }
      : support;

  const stack =
    configured('disposableStack') ??
    used(polyfilled(inNode(node, 'DisposableStack', '24'), 'stackPolyfill'), 'stackUse');
  const nativeSymbols = inNode(node, 'Symbol.dispose', node?.major === 18 ? '18.18' : '20.4');
  const symbols =
    configured('disposeSymbols') ??
    (stack.has === 'yes' ? stack : used(polyfilled(nativeSymbols, 'symbolPolyfill'), 'usingUse'));
  const nativeSyntax = inNode(node, '`using`', '24');
  const syntax =
    configured('usingSyntax') ??
    (isJavaScriptFile(file.fileName)
      ? used(nativeSyntax, 'usingUse', isJavaScriptFile)
      : used(compiledSyntax(analyzed, nativeSyntax), 'usingUse'));
  const hasEsbuild = ESBUILD_TOOLS.some((name) => packageVersion(path.dirname(file.fileName), name));
  const weakest = (...all: Support[]): Support | undefined =>
    all.find(({ has }) => has === 'no') ?? all.find(({ has }) => has === 'unknown');
  return {
    node,
    symbols,
    using: weakest(syntax, symbols) ?? symbols,
    stack,
    hasEsbuild,
    lacksTypes: missingTypes(analyzed),
  };
}

function inNode(node: Version | undefined, feature: string, since: string): Support {
  if (!node) return { has: 'unknown', why: 'neither engines.node, .nvmrc nor unleak.json names the runtime' };
  const name = `Node ${node.major}${node.minor > 0 && node.minor < Infinity ? `.${node.minor}` : ''} (${node.source})`;
  return isAtLeastVersion(node, since)
    ? { has: 'yes', why: `${name} has ${feature}` }
    : { has: 'no', why: `${name} lacks ${feature}` };
}

function compiledSyntax({ file, tsconfig, userOptions }: AnalyzedFile, native: Support): Support {
  const compiler = packageVersion(path.dirname(file.fileName), 'typescript');
  if (compiler && !isAtLeastVersion(compiler, '5.2'))
    return { has: 'no', why: `TypeScript ${compiler.major}.${compiler.minor} cannot read \`using\`` };
  if (native.has === 'yes') return native;
  if (userOptions.target === ScriptTarget.ESNext)
    return { ...native, why: `the target esnext leaves \`using\` as it is, and ${native.why}` };
  // Node's own type stripping lowers nothing.
  const isLowered = compiler && tsconfig !== undefined && !(userOptions.erasableSyntaxOnly && userOptions.noEmit);
  return isLowered
    ? { has: 'yes', why: 'TypeScript compiles `using` away' }
    : { has: 'unknown', why: 'no compiler is known to lower `using`' };
}

function missingTypes({ file, tsconfig, userOptions }: AnalyzedFile): Set<Need> {
  const { lib, target, types, checkJs } = userOptions;
  const folder = path.dirname(file.fileName);
  const hasLib = lib
    ? lib.some((name) => /^lib\.esnext(\.disposable|\.full)?\.d\.ts$/.test(name))
    : target === ScriptTarget.ESNext;
  if (hasLib || tsconfig === undefined || (isJavaScriptFile(file.fileName) && !checkJs)) return new Set();
  const loadsNodeTypes = types
    ? types.includes('node') || types.includes('*')
    : (packageVersion(folder, 'typescript')?.major ?? 5) < 6;
  const nodeTypes = loadsNodeTypes ? packageVersion(folder, '@types/node') : undefined;
  // Node's types declare the symbols from version 20.5, and bring in the whole library from 24.
  if (nodeTypes && isAtLeastVersion(nodeTypes, '20.5')) return new Set<Need>(nodeTypes.major >= 24 ? [] : ['stack']);
  return new Set<Need>(['using', 'stack']);
}
