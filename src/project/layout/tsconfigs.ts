import fs from 'node:fs';
import path from 'node:path';
import type { API, CompilerOptions, Diagnostic } from 'typescript/sync';
import { cached } from '../../analysis/maps.ts';
import { isJsonObject, parseConfigText, readConfigText, type JsonObject } from '../config/json.ts';
import { UserError } from '../errors.ts';
import type { Sources } from '../files/sources.ts';
import { displayPath, isComponentFile, isScriptFile, isWithin, parentInRepository, pathKey } from '../paths.ts';
import type { Problem } from '../results.ts';
import { selects } from './selection.ts';

/** With what the compiler parses from older configs although its types no longer name it. */
export interface UserOptions extends CompilerOptions {
  readonly baseUrl?: string | undefined;
  /** The folder of the config that declares `paths`. */
  readonly pathsBasePath?: string | undefined;
}

export interface Tsconfig {
  readonly file: string;
  readonly json: JsonObject;
  readonly options: UserOptions;
  /** What `files` and `include` select, by path key. */
  readonly files: ReadonlyMap<string, string>;
  /** Those lists and `exclude`, inherited ones too. */
  readonly lists: JsonObject;
  /** The config files that `references` names and that exist. */
  readonly references: readonly string[];
  readonly problems: readonly Problem[];
}

export interface Placement {
  /** The config that includes the file, else the nearest, whose options suit it best. */
  readonly config: Tsconfig | undefined;
  readonly included: boolean;
}

const BASE_NOT_FOUND = new Set([5083, 6053]);
const CIRCULAR_EXTENDS = 18000;
const FIRST_NON_SYNTAX_CODE = 2000;

/** Finds the tsconfig.json or jsconfig.json of each file. */
export class Tsconfigs {
  readonly #api: () => API;
  readonly #sources: Sources;
  readonly #configs = new Map<string, Tsconfig | UserError>();
  readonly #above = new Map<string, readonly string[]>();
  readonly #families = new Map<Tsconfig, readonly Tsconfig[]>();

  constructor(api: () => API, sources: Sources) {
    this.#api = api;
    this.#sources = sources;
  }

  /** Throws UserError when the nearest config is unreadable. */
  place(file: string): Placement {
    const candidates = this.#configsAbove(path.dirname(file));
    const nearest = candidates[0] === undefined ? undefined : this.#load(candidates[0]);
    if (nearest instanceof UserError) throw nearest;
    const key = pathKey(file);
    const includes = (config: Tsconfig): boolean =>
      isComponentFile(file) ? hasDom(config) && selects(config.file, config.lists, file) : config.files.has(key);
    for (const candidate of candidates) {
      const config = this.#load(candidate);
      const owner = config instanceof UserError ? undefined : this.familyOf(config).find(includes);
      if (owner) return { config: owner, included: true };
    }
    // A solution-style config has no options worth borrowing, but a project that it refers to has.
    const donor =
      nearest &&
      this.familyOf(nearest).find((config) => config.files.size > 0 && isWithin(path.dirname(config.file), file));
    return { config: donor ?? nearest, included: false };
  }

  /** A config, then all the readable ones that it refers to, directly or not. */
  familyOf(config: Tsconfig): readonly Tsconfig[] {
    return cached(this.#families, config, () => {
      const family = new Set([config]);
      for (const member of family) {
        for (const reference of member.references) {
          const referenced = this.#load(reference);
          if (!(referenced instanceof UserError)) family.add(referenced);
        }
      }
      return [...family];
    });
  }

  #configsAbove(folder: string): readonly string[] {
    return cached(this.#above, folder, () => {
      const own = ['tsconfig.json', 'jsconfig.json'].map((name) => path.join(folder, name));
      const parent = parentInRepository(folder);
      return [
        ...own.filter((file) => fs.existsSync(file)),
        ...(parent === undefined ? [] : this.#configsAbove(parent)),
      ];
    });
  }

  #load(file: string): Tsconfig | UserError {
    return cached(this.#configs, pathKey(file), () => {
      try {
        return this.#parse(file);
      } catch (error) {
        if (error instanceof UserError) return error;
        throw error;
      }
    });
  }

  #parse(file: string): Tsconfig {
    const written = parseConfigText(file, this.#sources.unsavedText(file) ?? readConfigText(file));
    const { json, problems } = offWholeDisk(file, written);
    const parsed = this.#api().parseJsonConfigFileContent(json, { configFileName: file });
    const references = (parsed.projectReferences ?? []).map(({ path: target }) =>
      path.resolve(target, target.endsWith('.json') ? '' : 'tsconfig.json'),
    );
    return {
      file,
      json,
      options: parsed.options,
      files: new Map(parsed.fileNames.filter(isScriptFile).map((name) => [pathKey(name), name])),
      lists: isJsonObject(parsed.raw) ? parsed.raw : json,
      references: references.filter((reference) => fs.existsSync(reference)),
      problems: [...problems, ...parsed.errors.flatMap((error) => judgeError(file, error))],
    };
  }
}

/** A pattern that lacks its leading dot makes the compiler load every source file on the machine. */
function offWholeDisk(file: string, json: JsonObject): Pick<Tsconfig, 'json' | 'problems'> {
  const patterns: readonly unknown[] = Array.isArray(json.include) ? json.include : [];
  const isOfDisk = (pattern: unknown): pattern is string => typeof pattern === 'string' && pattern.startsWith('/*');
  const first = patterns.find(isOfDisk);
  if (first === undefined) return { json, problems: [] };
  const include = patterns.map((pattern) => (isOfDisk(pattern) ? `.${pattern}` : pattern));
  const message = `Its \`include\` pattern \`${first}\` takes in the whole disk, so it is read as \`.${first}\`. Add that dot.`;
  return { json: { ...json, include }, problems: [{ file, message }] };
}

/** A config without the DOM is meant for other code, even if its patterns take in a component. */
function hasDom({ options: { lib } }: Tsconfig): boolean {
  return lib?.some((name) => /^lib\.dom\.|\.full\./.test(name)) ?? true;
}

/** Throws for a fault in the text. A missing base, or an option that this compiler has dropped, is no such fault. */
function judgeError(file: string, { code, text, fileName, startPosition }: Diagnostic): Problem[] {
  if (BASE_NOT_FOUND.has(code)) {
    const base = /'(.*)'/.exec(text)?.[1] ?? text;
    const name = path.isAbsolute(base) ? path.relative(path.dirname(file), base) : base;
    const message = `It extends \`${name}\`, which is missing, so some imports may not resolve. Install the dependencies, run the step that generates it, or correct the path.`;
    return [{ file, message }];
  }
  if (code === CIRCULAR_EXTENDS) throw new UserError(`${displayPath(file)}: its "extends" chain forms a loop`);
  if (code < FIRST_NON_SYNTAX_CODE) {
    const place = startPosition ? `:${startPosition.line + 1}:${startPosition.character + 1}` : '';
    throw new UserError(`${displayPath(fileName ?? file)}${place}: not valid JSON: ${text}`);
  }
  return [];
}
