import fs from 'node:fs';
import path from 'node:path';
import { cached } from '../../analysis/maps.ts';
import { parseComponent } from '../components/component.ts';
import { causeOf } from '../errors.ts';
import { isComponentFile, isSourceFile, pathKey } from '../paths.ts';
import { readDecoded, readOptionalText } from './encoding.ts';
import { hasDeepBrackets, isBinary, isMinified, MAX_FILE_SIZE, TOO_DEEP, tooLarge } from './limits.ts';

/** What is known of a source file before the compiler sees it. */
export interface SourceInfo {
  /** Why it cannot be analysed. */
  readonly skip?: string;
  readonly minified?: boolean;
  /** The text to give the compiler, where it would not find the right one on disk. */
  readonly substitute?: string | undefined;
  /** The name to give the compiler, where it would not take the file's own. */
  readonly alias?: string;
}

/** The texts of a workspace: what the editor holds, else what is on disk. */
export class Sources {
  readonly #unsaved = new Map<string, { readonly file: string; readonly text: string }>();
  /** As first read. A fix starts from this text, so that writing it can tell when the file has changed since. */
  readonly #read = new Map<string, string>();
  readonly #infos = new Map<string, SourceInfo>();
  /** The components, by the path keys of their aliases. */
  readonly #aliased = new Map<string, string>();

  /** Returns whether that was a change. */
  setUnsaved(file: string, text: string | undefined): boolean {
    if (this.unsavedText(file) === text) return false;
    if (text === undefined) this.#unsaved.delete(pathKey(file));
    else this.#unsaved.set(pathKey(file), { file, text });
    this.#infos.delete(pathKey(file));
    return true;
  }

  unsavedText(file: string): string | undefined {
    return this.#unsaved.get(pathKey(file))?.text;
  }

  unsavedFiles(): string[] {
    return [...this.#unsaved.values()].map(({ file }) => file);
  }

  textOf(file: string): string | undefined {
    return this.unsavedText(file) ?? this.savedText(file);
  }

  /** What is on disk, whatever the editor or a trial holds. */
  savedText(file: string): string | undefined {
    const known = this.#read.get(pathKey(file));
    if (known !== undefined) return known;
    const text = readOptionalText(file);
    if (text !== undefined) this.#read.set(pathKey(file), text);
    return text;
  }

  infoOf(file: string): SourceInfo {
    if (!isSourceFile(file)) return { substitute: this.unsavedText(file) };
    return cached(this.#infos, pathKey(file), () => this.#inspect(file));
  }

  /** The name by which the compiler knows a file: `App.vue.ts` for `App.vue`. */
  compilerName(file: string): string {
    return isComponentFile(file) ? (this.infoOf(file).alias ?? `${file}.js`) : file;
  }

  /** The other way round. */
  fileBehind(compilerName: string): string {
    return this.#aliased.get(pathKey(compilerName)) ?? path.resolve(compilerName);
  }

  /** After a change on disk. */
  forget(file: string): void {
    this.#read.delete(pathKey(file));
    this.#infos.delete(pathKey(file));
  }

  forgetAll(): void {
    this.#read.clear();
    this.#infos.clear();
    this.#aliased.clear();
  }

  #inspect(file: string): SourceInfo {
    const unsaved = this.unsavedText(file);
    if (unsaved !== undefined) {
      return unsaved.length > MAX_FILE_SIZE ? { skip: tooLarge(unsaved.length) } : this.#judge(file, unsaved, unsaved);
    }
    try {
      const stats = fs.statSync(file);
      if (!stats.isFile()) return { skip: 'it is not a regular file' };
      if (stats.size > MAX_FILE_SIZE) return { skip: tooLarge(stats.size) };
      const { text, encoding } = readDecoded(file);
      cached(this.#read, pathKey(file), () => text);
      return this.#judge(file, text, encoding.charset === 'utf8' ? undefined : text);
    } catch (error) {
      return { skip: `it cannot be read: ${causeOf(error)}` };
    }
  }

  #judge(file: string, text: string, substitute: string | undefined): SourceInfo {
    if (!isComponentFile(file) || isBinary(text)) return judge(file, text, substitute);
    const { code, extension, foreignLanguage } = parseComponent(file, text);
    if (foreignLanguage) return { skip: `its script is in \`${foreignLanguage}\`, not in TypeScript or JavaScript` };
    // Svelte has real modules named `menu.svelte.ts`, which must not be hidden.
    let stem = file;
    while (fs.existsSync(stem + extension) || this.#unsaved.has(pathKey(stem + extension))) stem += path.extname(file);
    this.#aliased.set(pathKey(stem + extension), file);
    return { ...judge(file, code, code), alias: stem + extension };
  }
}

function judge(file: string, text: string, substitute: string | undefined): SourceInfo {
  if (isBinary(text)) return { skip: 'it is not text in UTF-8, UTF-16 or a single-byte encoding' };
  // Emptied, so that an import of it cannot make the compiler parse it either.
  if (hasDeepBrackets(text)) return { skip: TOO_DEEP, substitute: '' };
  return { minified: isMinified(file, text), substitute };
}
