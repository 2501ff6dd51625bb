// Where the compiler's output would be, there may also be JavaScript that somebody wrote, such as `bin/cli.js`.
import fs from 'node:fs';
import path from 'node:path';
import { remembered } from '../../analysis/maps.ts';
import { readOptionalText } from '../files/encoding.ts';
import { isWithin, pathKey } from '../paths.ts';
import type { Tsconfig } from './tsconfigs.ts';

const ENDING = /\.(?:[cm]?[jt]s|[jt]sx)$/;
const COMPILED =
  /^\/\/# sourceMappingURL=|Object\.defineProperty\(exports, ["']__esModule|\b__(?:webpack_require__|toESM|commonJS)\b/m;

const TOP_LEVEL_NAME = /^(?:export (?:default )?)?(?:(?:async )?function\*?|class|const|let|var) ([\w$]+)/gm;
/** Such as `__awaiter` and `fs_1`. */
const MADE_UP_NAME = /^_|_\d+$/;

const stemOf = (file: string): string => pathKey(path.basename(file)).replace(ENDING, '');

const sourcesByStem = remembered((config: Tsconfig): ReadonlyMap<string, readonly string[]> => {
  const byStem = new Map<string, string[]>();
  for (const key of config.files.keys()) byStem.set(stemOf(key), [...(byStem.get(stemOf(key)) ?? []), key]);
  return byStem;
});

/** Whether a file that stands where output would has no source to come from, and no mark of a compiler. */
export function isHandWritten(file: string, config: Tsconfig | undefined): boolean {
  if (!config) return false;
  const { outDir } = config.options;
  const isInOutDir = outDir !== undefined && isWithin(outDir, file) && !isWithin(outDir, path.dirname(config.file));
  if (!(isInOutDir ? lacksSource(file, outDir, config) : differsFromTwin(file, config))) return false;
  return !fs.existsSync(`${file}.map`) && !COMPILED.test(readOptionalText(file) ?? '');
}

/** `db.js` does not come from the `db.ts` beside it if nothing is emitted, or if it declares a name that `db.ts` lacks. */
function differsFromTwin(file: string, { options }: Tsconfig): boolean {
  if (options.noEmit || options.emitDeclarationOnly) return true;
  const twin = file.replace(/js(x?)$/, 'ts$1');
  const source = readOptionalText(twin) ?? readOptionalText(`${twin}x`) ?? '';
  const words = new Set(source.match(/[\w$]+/g));
  const names = [...(readOptionalText(file) ?? '').matchAll(TOP_LEVEL_NAME)].map(([, name = '']) => name);
  return names.some((name) => !MADE_UP_NAME.test(name) && !words.has(name));
}

function lacksSource(file: string, outDir: string, config: Tsconfig): boolean {
  // A second build may write to a folder of its own, such as `cjs`.
  const inside = pathKey(path.relative(outDir, file))
    .replace(ENDING, '')
    .replace(/^(?:[cm]js|esm?\d*|commonjs)\//, '');
  const sources = sourcesByStem(config).get(stemOf(file)) ?? [];
  if (sources.some((source) => source.replace(ENDING, '').endsWith(`/${inside}`))) return false;
  const twins = ['.ts', '.tsx', '.js.map'].map((ending) => file.replace(ENDING, ending));
  return !twins.some((twin) => fs.existsSync(twin));
}
