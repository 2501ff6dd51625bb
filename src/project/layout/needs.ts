// What the code of a program needs, whatever its config says.
import { builtinModules } from 'node:module';
import path from 'node:path';
import { cached } from '../../analysis/maps.ts';
import { moduleOf } from '../../analysis/knowledge/modules.ts';
import { readOptionalText } from '../files/encoding.ts';
import type { Sources } from '../files/sources.ts';
import { findUp, isDeclarationFile } from '../paths.ts';
import { manifestIn } from './packages.ts';

const USES_NODE = new RegExp(
  `(?:from|import|require)[\\s(]*['"](?:node:|(?:${builtinModules.join('|')})['"])|\\bprocess\\.std|\\bNodeJS\\.`,
);
const IMPORT = /^(?:import|export|\})[^'"\n]*\bfrom\s*['"]([^'"\n]+)/gm;
const HAS_EXTENSION = /\.(?:[cm]?[jt]sx?|json|node|wasm|css|svg|vue|svelte)$/;

interface Signs {
  readonly text: string | undefined;
  readonly usesNode: boolean;
  /** The specifiers that have no file extension. */
  bare?: readonly string[];
}

export class Needs {
  readonly #sources: Sources;
  readonly #signs = new Map<string, Signs>();
  readonly #isModuleFolder = new Map<string, boolean>();

  constructor(sources: Sources) {
    this.#sources = sources;
  }

  usesNode(file: string): boolean {
    return this.#signsOf(file).usesNode;
  }

  /** `import './db'` in an ES module: Node's own rules reject it, and tsx and bundlers run it. */
  omitsExtensions(file: string, aliases: readonly string[]): boolean {
    if (isDeclarationFile(file) || file.includes('/node_modules/') || !this.#isModule(file)) return false;
    const signs = this.#signsOf(file);
    signs.bare ??= [...(signs.text ?? '').matchAll(IMPORT)]
      .map(([, specifier = '']) => specifier)
      .filter((specifier) => !HAS_EXTENSION.test(specifier));
    return signs.bare.some((specifier) => ['.', ...aliases].some((prefix) => specifier.startsWith(prefix)));
  }

  #signsOf(file: string): Signs {
    // The texts of libraries are large, and are not edited.
    if (file.includes('/node_modules/') || moduleOf(file).home === 'platform') {
      return cached(this.#signs, file, () => ({
        text: undefined,
        usesNode: moduleOf(file).home !== 'platform' && USES_NODE.test(readOptionalText(file) ?? ''),
      }));
    }
    const text = this.#sources.textOf(file);
    const known = this.#signs.get(file);
    const signs = known && known.text === text ? known : { text, usesNode: USES_NODE.test(text ?? '') };
    this.#signs.set(file, signs);
    return signs;
  }

  #isModule(file: string): boolean {
    if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
    return cached(this.#isModuleFolder, path.dirname(file), () => {
      const manifest = findUp(path.dirname(file), 'package.json');
      return manifest !== undefined && manifestIn(path.dirname(manifest))?.type === 'module';
    });
  }
}
