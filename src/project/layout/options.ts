// Turns options written for any TypeScript from 4 to 7 into ones that this compiler reads the same way.
import path from 'node:path';
import { JsxEmit, ModuleKind, ModuleResolutionKind, ScriptTarget, type CompilerOptions } from 'typescript/sync';
import { toPosix } from '../paths.ts';
import type { UserOptions } from './tsconfigs.ts';
import type { PathMap } from './workspacePackages.ts';

/** `analysis` wants every type that can be had. `errors` wants what the project's own compiler would say. */
export type Purpose = 'analysis' | 'errors';

export interface Surroundings {
  /** False for files that only borrow the options of a config that does not include them. */
  readonly included: boolean;
  readonly typescriptMajor: number | undefined;
  readonly workspacePaths: PathMap;
  /** Its imports leave out the extensions that Node's rules ask for. */
  readonly omitsExtensions: boolean;
}

const HOST_LIBS = ['lib.dom.d.ts', 'lib.dom.iterable.d.ts', 'lib.dom.asynciterable.d.ts'];
const isLanguageLib = (lib: string): boolean => /^lib\.(?:es|decorators)/.test(lib);

export function modernise(user: UserOptions, purpose: Purpose, surroundings: Surroundings): CompilerOptions {
  const { baseUrl: _baseUrl, pathsBasePath: _pathsBasePath, ...kept } = user;
  const isOld = (surroundings.typescriptMajor ?? 5) < 6;
  const common: CompilerOptions = {
    ...kept,
    ...resolution(user, surroundings),
    paths: { ...surroundings.workspacePaths, ...absolutePaths(user) },
    // Before version 6, every package under @types was loaded unless `types` said otherwise.
    types: user.types ?? ['*'],
    allowJs: true,
    jsx: user.jsx ?? JsxEmit.Preserve,
    maxNodeModuleJsDepth: 0,
    skipLibCheck: true,
    noEmit: true,
    noCheck: false,
    noResolve: false,
    traceResolution: false,
  };
  if (purpose === 'errors') {
    const target = Math.max(user.target ?? defaultTarget(user, isOld), ScriptTarget.ES2015) as ScriptTarget;
    return { ...common, target, strict: user.strict ?? !isOld };
  }
  return {
    ...common,
    target: ScriptTarget.ESNext,
    lib: ['lib.esnext.d.ts', ...hostLibs(user, surroundings.included)],
    noLib: false,
    // Without these, `let file; file = await open()` has the type `any`.
    strict: true,
    noImplicitAny: true,
    noImplicitThis: true,
    strictNullChecks: true,
  };
}

/** The target decides the default `lib`, and so whether the disposal symbols are declared. */
function defaultTarget({ configFilePath, module = ModuleKind.None }: UserOptions, isOld: boolean): ScriptTarget {
  if (configFilePath === undefined || (isOld && module === ModuleKind.NodeNext)) return ScriptTarget.ESNext;
  if (!isOld) return ScriptTarget.ES2025;
  return module >= ModuleKind.Node16 && module <= ModuleKind.Node20 ? ScriptTarget.ES2022 : ScriptTarget.ES2015;
}

function hostLibs({ lib }: UserOptions, included: boolean): string[] {
  const own = lib?.filter((name) => !isLanguageLib(name));
  return own === undefined || (own.length === 0 && !included) ? HOST_LIBS : own;
}

/** Under these rules, an ES module must name the extension of each file that it imports. */
export function hasNodeRules({
  module = ModuleKind.None,
  moduleResolution = ModuleResolutionKind.Unknown,
}: CompilerOptions): boolean {
  const isNodeModule = module >= ModuleKind.Node16 && module <= ModuleKind.NodeNext;
  return isNodeModule || [ModuleResolutionKind.Node16, ModuleResolutionKind.NodeNext].includes(moduleResolution);
}

function resolution(user: UserOptions, { included, typescriptMajor, omitsExtensions }: Surroundings): CompilerOptions {
  const { module = ModuleKind.None, moduleResolution = ModuleResolutionKind.Unknown } = user;
  if (included && (hasNodeRules(user) ? !omitsExtensions : moduleResolution === ModuleResolutionKind.Bundler))
    return {};
  // `node10` knew nothing of "exports", and projects that use it import paths that "exports" forbids.
  const isNode10 =
    moduleResolution === ModuleResolutionKind.Node10 ||
    (moduleResolution === ModuleResolutionKind.Unknown && module === ModuleKind.CommonJS && (typescriptMajor ?? 6) < 6);
  return {
    module: ModuleKind.Preserve,
    moduleResolution: ModuleResolutionKind.Bundler,
    customConditions: [...(user.customConditions ?? []), 'node'],
    resolvePackageJsonExports: !(included && isNode10),
  };
}

/** `paths` with absolute targets, and `baseUrl`, which this compiler ignores, as one more pattern. */
export function absolutePaths({ paths = {}, baseUrl, pathsBasePath }: UserOptions): PathMap {
  const absolute = (target: string): string => toPosix(path.resolve(baseUrl ?? pathsBasePath ?? '.', target));
  const result = Object.fromEntries(
    Object.entries(paths).map(([key, targets]) => [key, (targets ?? []).map(absolute)]),
  );
  return baseUrl === undefined ? result : { ...result, '*': [...(result['*'] ?? []), absolute('*')] };
}
