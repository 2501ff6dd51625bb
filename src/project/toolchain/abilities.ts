// What a file can be given. Each ability needs a yes from every tool that reads the file and from all that runs it.
import path from 'node:path';
import type { Program } from 'typescript/sync';
import { remembered } from '../../analysis/maps.ts';
import { scriptBlocksOf } from '../../analysis/syntax/components.ts';
import type { Need } from '../../codeActions/edit/editBuilder.ts';
import type { Runtime } from '../config/settings.ts';
import { isJavaScriptFile, pathKey } from '../paths.ts';
import type { AnalyzedFile } from '../workspace.ts';
import { supportIn, type Feature, type Host } from './engines.ts';
import type { Folder } from './folders.ts';
import type { Handling } from './handling.ts';
import { hostsOf } from './hosts.ts';
import { handlingsOf, readersOf, type Reader } from './readers.ts';
import { filesShowing, type Sign } from './signs.ts';
import { Site } from './site.ts';
import { no, unknown, weakest, yes, type Support } from './support.ts';
import { missingTypes } from './types.ts';
import { alwaysHas, oldestIn } from './versions.ts';

export type { Support };

export interface Abilities {
  /** Whether only Node runs the file, and each version of it has what came with `since`. See `alwaysHas`. */
  hasNode(since: readonly string[]): boolean;
  /** The oldest major version of a package that the project allows. */
  majorOf(name: string): number | undefined;
  readonly symbols: Support;
  /** Both the syntax and the symbols. */
  readonly using: Support;
  readonly stack: Support;
  readonly hasEsbuild: boolean;
  /** What does not compile until `lib` has `esnext.disposable`. */
  readonly lacksTypes: ReadonlySet<Need>;
}

interface Evidence {
  readonly program: Program;
  readonly site: Site;
  readonly readers: readonly Reader[];
  readonly hosts: readonly Host[];
}

const ESBUILD_TOOLS = ['esbuild', 'tsx', 'tsup', 'vite', 'vitest'];

/** A change to package.json, a tsconfig or the like makes a new program. */
const foldersIn = remembered((_program: Program) => new Map<string, Folder>());

export const abilitiesOf = remembered((analyzed: AnalyzedFile): Abilities => {
  const folders = foldersIn(analyzed.program);
  if ([...folders.values()].some(({ isStale }) => isStale)) folders.clear();
  return detect(analyzed, new Site(path.resolve(analyzed.file.fileName), folders));
});

function detect(analyzed: AnalyzedFile, site: Site): Abilities {
  const { file, settings, program } = analyzed;
  const readers = readersOf(site);
  const hosts = hostsOf(site, file.text, readers, settings.runtime);
  const evidence = { program, site, readers, hosts };
  const configured = (key: Exclude<keyof Runtime, 'node'>): Support | undefined => {
    const value = settings.runtime[key];
    return value === undefined ? undefined : (value ? yes : no)(`unleak.json sets runtime.${key} to ${value}`);
  };

  const stack =
    configured('disposableStack') ??
    polyfilled(inHosts(evidence, 'DisposableStack', 'stackUse'), 'stackPolyfill', evidence);
  const symbols = configured('disposeSymbols') ?? (stack.has === 'yes' ? stack : symbolsIn(evidence));
  const inScripts =
    configured('usingSyntax') ?? syntaxAfter(handlingsOf(site, readers), inHosts(evidence, '`using`', 'usingUse'));
  const syntax = scriptBlocksOf(file)
    ? weakest([unknown("nothing shows that the component's compiler takes `using`"), inScripts])
    : inScripts;
  return {
    hasNode: (since) => hosts.every((host) => host.engine === 'Node' && alwaysHas(host.range, since)),
    majorOf(name) {
      const range = site.versionOf(name);
      return range === undefined ? undefined : Number.parseInt(oldestIn(range), 10);
    },
    symbols,
    using: weakest([symbols, syntax]),
    stack,
    hasEsbuild:
      ESBUILD_TOOLS.some((name) => site.declares(name) || site.versionOf(name)) ||
      readers.some(({ commands }) => commands.some(({ name }) => ESBUILD_TOOLS.includes(name))),
    lacksTypes: missingTypes(analyzed, site),
  };
}

/** Where nothing names the runtime, a file of the same kind that already has the feature speaks for it. */
function inHosts({ program, site, hosts }: Evidence, feature: Feature, use: Sign): Support {
  const isUsed = (): boolean =>
    filesShowing(program, use).some((other) => isBeside(site, other) && isJavaScriptFile(other) === site.isJavaScript);
  return weakest(
    hosts.map((host) =>
      host.engine === 'unnamed' && isUsed() ? yes('the project already uses it') : supportIn(host, feature),
    ),
  );
}

function symbolsIn(evidence: Evidence): Support {
  // Before Node 24 it is Node that adds the symbols, to the main context only.
  const isInEngine = evidence.hosts.every((host) => supportIn(host, '`using`').has === 'yes');
  const sandbox = !isInEngine && evidence.readers.find((reader) => reader.tool.hidesSymbols?.(reader));
  const hidden = sandbox
    ? [unknown(`${sandbox.name}, in this version or environment, hides Symbol.dispose before Node 24`)]
    : [];
  const native = weakest([inHosts(evidence, 'Symbol.dispose', 'usingUse'), ...hidden]);
  return polyfilled(polyfilled(native, 'symbolPolyfill', evidence), 'stackPolyfill', evidence);
}

/** Any polyfill lifts a no. It proves a yes only if it is sure to be loaded before the file. */
function polyfilled(native: Support, sign: Sign, { program, site, readers }: Evidence): Support {
  const files = native.has === 'yes' ? [] : filesShowing(program, sign);
  if (files.length === 0) return native;
  // A test, or a second entry point, loads the file without the first.
  const hasOneWayIn =
    new Set(site.entryPoints.map((entry) => path.basename(entry).split('.')[0])).size <= 1 &&
    !readers.some(
      ({ tool, commands }) => tool.role === 'tests' || commands.some(({ script }) => script.startsWith('test')),
    );
  const isEntry = (other: string): boolean =>
    isBeside(site, other) && /^(?:src\/)?(?:index|main)\.\w+$/.test(site.relative(other));
  return files.some((other) => pathKey(other) === pathKey(site.file) || (hasOneWayIn && isEntry(other)))
    ? yes('the project loads a polyfill')
    : unknown(`the polyfill in ${site.relative(files[0])} may not be loaded before this file`);
}

function isBeside(site: Site, other: string): boolean {
  return site.isNear(other) && site.isTest(other) === site.isTest();
}

/** Every tool must read `using`, and either all lower it or the runtime has it. */
function syntaxAfter(handlings: readonly Handling[], native: Support): Support {
  const first = (wanted: Handling['effect']): Handling | undefined => handlings.find(({ effect }) => effect === wanted);
  const [fails, doubt, lowers] = [first('fails'), first('doubt'), first('lowers')];
  const kept = first('keeps') ?? first('may keep');
  if (fails) return no(fails.why);
  if (kept && native.has !== 'yes') {
    const isSure = native.has === 'no' && kept.effect === 'keeps' && !lowers && !doubt;
    return (isSure ? no : unknown)(`${kept.why}, and ${native.why}`);
  }
  if (doubt) return unknown(doubt.why);
  return lowers && !kept ? yes(lowers.why) : native;
}
