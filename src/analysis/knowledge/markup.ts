// How the templates of Vue, Svelte and Angular are written, and how code names a component.
import { exactly, matching, type NameSet } from './nameSet.ts';

const IN_BRACES = String.raw`\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}`;

/** The parts of a template that give it its shape. Comments, scripts and styles are matched in order to be passed. */
export const MARKUP_TOKEN: RegExp = new RegExp(
  [
    String.raw`<!--[^]*?-->|<script\b[^]*?</script|<style\b[^]*?</style`,
    String.raw`</(?<closes>[A-Za-z][^\s>]*)`,
    String.raw`<(?<opens>[A-Za-z][^\s/>]*)(?=[\s/>])(?<attributes>(?:"[^"]*"|'[^']*'|${IN_BRACES}|[^"'{<>])*)>`,
    String.raw`\{#(?<svelte>\w+)(?<svelteTest>[^}]*)\}|\{/(?:if|each|await|key|snippet)\s*(?<endsSvelte>\})`,
    String.raw`@(?<angular>if|else|for|empty|switch|case|default|defer|placeholder|loading)\b(?<angularTest>[^{}<]*)\{`,
    String.raw`${IN_BRACES.replaceAll('[^{}]', '[^{}<]')}|(?<endsAngular>\})`,
  ].join('|'),
  'g',
);

export const VOID_ELEMENT: NameSet = matching(/^(area|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/);

/** Blocks that show their content for as long as a test holds, and those that go on from the block before them. */
export const TESTING_BLOCK: NameSet = exactly('if', 'await');
export const OTHER_BRANCH: NameSet = exactly('else');
export const TESTING_ATTRIBUTE: RegExp = /\s(?:v-if|v-else-if|\*ngIf)\s*=\s*(["'])([^]*?)\1/;
export const OTHER_BRANCH_ATTRIBUTE: RegExp = /\sv-else(?![\w-])/;
/** A list, a key, or any other structural directive. */
export const REMAKING_ATTRIBUTE: RegExp = /\s(?:v-for|(?:v-bind)?:key|\*(?!ngIf\b)\w+)[\s=/]/;
/** Elements that make their content anew each time that they show it. */
export const REMAKES_CONTENT: NameSet = matching(
  /^ng-template$|(dialog|modal|popover|popup|drawer|sheet|tooltip|dropdown|collapse|tab-?(item|pane|panel)?)(-?content)?$/i,
);

/** The words of a test that is settled once for a page: on start-up, the platform or being signed in. */
export const SETTLED_ONCE: NameSet = matching(
  /\b(load(ed|ing)|ready|init(ed|iali[sz]ed|iali[sz]ing)?|mounted|hydrated|auth(ed|enticated)?|(logged|signed) in|login|user|platform)\b/,
);
/** The words of a test, or of a component's name, that tell of something which the user opens, picks or leaves. */
export const COMES_AND_GOES: NameSet = matching(
  /\b(show(n|ing)?|open(ed)?|visible|hidden|hide|active|select(ed|ion)?|current|edit(ing)?|expanded|collapsed|connected|playing|tab|screen|view|route|path(name)?|page|mode|step|modal|dialog|popup|popover|drawer|menu|panel)\b/,
);

/** The name of a component, or the path of its file, that frames every page, where only a router or no code uses it. */
export const FRAMES_PAGES: NameSet = matching(/(Layout|Shell)(Component)?$|[/\\]layouts[/\\][^/\\]+$/);

/** The path of a file that a router may find by itself. */
export const ROUTED_BY_FOLDER: NameSet = matching(/[/\\](pages|routes|views)[/\\]/);

export const COMPONENT_FILE: RegExp = /(?<folder>[^/\\]*)[/\\](?<stem>[^/\\]+?)\.(?:vue|svelte)$/;
/** What the compiler's name for a component has after the file's own. */
export const AFTER_COMPONENT_FILE: RegExp = /(?<=\.(?:vue|svelte))(?:\.\w+)+$/;
export const NAMED_BY_FOLDER: NameSet = exactly('index', 'Index');

export const SELECTOR: RegExp = /\bselector\s*:\s*["'`]([\w-]+)["'`]/;
export const TEMPLATE_FILE: RegExp = /\btemplateUrl\s*:\s*["'`]([^"'`]+)/;
export const INLINE_TEMPLATE: RegExp = /\btemplate\s*:\s*(["'`])([^]*?)\1/;
export const DECORATED_CLASS: RegExp = /@Component\([^]*?\bclass\s+([\w$]+)/;

export const DEFAULT_IMPORT: RegExp = /\bimport\s+([\w$]+)\s*(?:,[^;]*?)?\bfrom\s*["']([^"']+)["']/g;
export const LAZY_IMPORT: RegExp =
  /\bimport\((?<=(?:([\w$]+)\s*[:=][^\n:=]*=>\s*)?import\()\s*(?:\/\*.*?\*\/\s*)?["']([^"']+)["']/g;

/** Code that makes a component the root of a page. */
export function mountsAsRoot(name: string): RegExp {
  return new RegExp(String.raw`(?:\b(?:create(?:SSR)?App|bootstrapApplication|=> h)\(|\bbootstrap: \[)\s*${name}\b`);
}

/** Code that gives a component to a router, or to a function that opens it. */
export function showsFromCode(name: string): RegExp {
  return new RegExp(String.raw`(?:\bcomponent\s*:|(?<!\.use|\.component|ViewChild|viewChild)\(|=> \w+\.)\s*${name}\b`);
}

/** The start of a line. */
export const REGISTERS_COMPONENT: NameSet = matching(/^\s*(Vue|app)\.component\(/);
