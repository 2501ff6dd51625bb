// Files that hold JavaScript in a form that Unleak does not read. Only those that may take hold of something are named.
import fs from 'node:fs';
import path from 'node:path';
import { readOptionalText } from './encoding.ts';
import { MAX_FILE_SIZE } from './limits.ts';
import { mayHoldResources } from './signs.ts';

const PAGE = /^\.(?:html?|xhtml|ejs|hbs|handlebars|njk|liquid|twig|erb|php|cshtml|jsp)$/;
const OTHER_CODE =
  /^\.(?:astro|marko|riot|g[jt]s|coffee|civet|imba|es6?|jsm|ets|[cm][jt]sx|[cm]?[jt]s|[jt]sx|vue|svelte)$/;
const INLINE_SCRIPT = /<script\b[^>]*>([^]*?)(?:<\/script|$)/gi;
const RUNS_JAVASCRIPT = /^#!.*\b(?:node|nodejs|deno|bun|tsx|ts-node|zx)\b/;

/** What to say of a file that may hold JavaScript although it is no source file. */
export function unreadForm(file: string): string | undefined {
  const ending = path.extname(file);
  if (ending === '')
    return RUNS_JAVASCRIPT.test(headOf(file)) ? 'scripts with no file extension are not read' : undefined;
  const holdsCode = PAGE.test(ending.toLowerCase()) || OTHER_CODE.test(ending.toLowerCase());
  return holdsCode ? `the code in ${ending} files is not read` : undefined;
}

/** Why a file that is no source file should be listed as skipped, if it should. */
export function whyUnread(file: string): string | undefined {
  const reason = unreadForm(file);
  if (reason === undefined) return undefined;
  const isPage = PAGE.test(path.extname(file).toLowerCase());
  const size = fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  const text = (size <= MAX_FILE_SIZE && readOptionalText(file)) || '';
  const code = isPage ? [...text.matchAll(INLINE_SCRIPT)].map(([, script]) => script).join('\n') : text;
  return mayHoldResources(code) ? reason : undefined;
}

function headOf(file: string): string {
  try {
    const descriptor = fs.openSync(file, 'r');
    try {
      const head = Buffer.alloc(128);
      return head.toString('latin1', 0, fs.readSync(descriptor, head));
    } finally {
      fs.closeSync(descriptor);
    }
  } catch {
    return '';
  }
}
