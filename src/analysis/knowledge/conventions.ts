// What people usually mean by a name. These are guesses, for where the code is out of sight or not worth reading.
// The names of releases are in kind.ts, and those that tell what a function is for in roles.ts.
import { ASYNC_DISPOSE, DISPOSE } from './kind.ts';
import { exactly, matching, type NameSet } from './nameSet.ts';

// What a call gives

/** Methods of the built-in types and of loggers, whose results are no new resources. */
export const EVERYDAY_METHOD: NameSet = matching(
  /^(push|pop|shift|unshift|splice|slice|concat|join|split|map|filter|forEach|reduce|findIndex|some|every|sort|includes|indexOf|has|delete|clear|keys|values|entries|toString|trim|replace|test|exec|match|startsWith|endsWith|substring|charCodeAt|toLowerCase|toUpperCase|bind|call|apply|then|catch|finally|log|warn|error|debug|info|emit|stringify|min|max|floor|ceil|round|abs|now|assign|pipe|set|to[A-Z]\w*|is[A-Z]\w*)$/,
);
export const EVERYDAY_FUNCTION: NameSet = matching(
  /^(require|pipe|expect|describe|it|test|is[A-Z]\w*|assert\w*|Map|Set|\w*Error|Promise|Date|\w*Array|String|Number|Symbol)$/,
);

export const MAKES: NameSet = matching(
  /^[#_]*(create|open|connect|acquire|start|launch|make|new|begin|lock|alloc|allocate|build|clone|subscribe|watch|listen|register|checkout|lease|reserve)(?![a-z])/,
);
/** Of those, the ones that make an object and do not start it. */
export const ONLY_BUILDS: NameSet = matching(/^(create|make|new|build)/);
/** A verb with its object, as `fetchPage`. A bare noun, as in `await target.page()`, is a look-up. */
export const VERB_PHRASE: NameSet = matching(/^[a-z]+[A-Z]/);
export const LOOKS_UP: NameSet = matching(
  /^[#_]*(get|find|lookup|peek|current|default|active|ensure|use|inject|resolve|require|select|pick|first|last|next|as[A-Z]|to[A-Z]|when)/,
);
/** Look-ups that, if they have to be waited for, may check something out of a pool. */
export const MAY_CHECK_OUT: NameSet = matching(/^get\w*(Connection|Client|Session|Handle|Lock)$/);
/** Verbs that, on an object of the result's own type, give that object again. */
export const CHAINS: NameSet = matching(
  /^(register|listen|start|connect|open|watch|subscribe|use|with|set|add|on|asPromise)(?![a-z])/,
);
export const REGISTERS_PLUG_IN: NameSet = exactly('register');
/** A function whose number or string may stand for a resource. */
export const ABOUT_PLAIN_RESOURCE: NameSet = matching(
  /te?mp|dir|folder|scratch|workspace|checkout|stag(e|ing)|prepare|set_?up|fd|descriptor|url|timer|interval|poll/i,
);

/** A member by which a resource may be reached, or released, without its object. */
export const NAMES_HANDLE: NameSet = matching(/id$|fd$|path|dir|handle|token|key/i);

// What a type is

/** A type with nothing to it but its disposal. `resource` is the label of one with no name. */
export const BARE_DISPOSABLE: NameSet = exactly('Disposable', 'IDisposable', 'resource');
export const HANDLE_OF_REGISTRATION: NameSet = matching(/dispos|resource|regist|subscri|handle|token/i);
export const DISPOSABLE_TYPE: NameSet = matching(/Disposable$/);
export const EMITTER_TYPE: NameSet = matching(/Emitter$/);

/** The symbol that a computed name stands for. Polyfills spell them freely. */
export function symbolSpelt(text: string): string | undefined {
  if (/async_?dispose/i.test(text)) return ASYNC_DISPOSE;
  if (/dispose/i.test(text)) return DISPOSE;
  return text === 'Symbol.asyncIterator' ? '[Symbol.asyncIterator]' : undefined;
}

/** The same for a member of a type, which the compiler calls `__@dispose@12` if its key is a symbol. */
export function memberSpelt(name: string): string {
  if (!name.startsWith('__@')) return name;
  if (/^__@_?async_?dispose/i.test(name)) return ASYNC_DISPOSE;
  return /^__@_?dispose/i.test(name) ? DISPOSE : name;
}

// What a call does with its argument or its object

/** Library functions that take a resource off the caller's hands. */
export const TAKES_OVER: NameSet = matching(
  /^(pipe|pipeline|pipeTo|add|concat|from|del|deleteAsync|rename|renameSync|move|moveSync)$|^(rm|rimraf|remove|clear|revoke)/,
);
/** A callee's name or whole path. */
export const ONLY_LOOKS: NameSet = matching(
  /^(console|assert|JSON|util|Number|Boolean|String)\b|^(once|on|finished|expect)$/,
);
/** Calls that are done with their callback by the time that their promise settles. */
export const CALLS_BACK_SOON: NameSet = exactly('transaction', 'then', 'catch', 'finally');
/** Calls by which a constructor puts `this` on someone's list. */
export const SIGNS_UP: NameSet = matching(/^_?(add|push|set|register|track)/);
export const RESOLVES: NameSet = exactly('res', 'resolve');
/** Free functions that leave the world as it was. */
export const ONLY_CHECKS_OR_TELLS: NameSet = matching(/^(assert|invariant|check|validate|ensure|emit|notify|trace)/i);
/** Methods that do not start their object. */
export const ASKS_OR_CONFIGURES: NameSet = matching(/^((is|has|on|once|set)(?![a-z])|get[A-Z])/);
export const USABLE_AFTER_RELEASE: NameSet = matching(
  /^(on|once|off|emit|(add|remove)\w*Listeners?|ref|unref|is[A-Z]\w*|has[A-Z]\w*|toString|toJSON|url|move)$/,
);
export const RESTARTS: NameSet = matching(/^(re)?(open|connect|start|init|listen|acquire|reset|rewind)/i);
/** A release that ends the data, and leaves its reader to say so. */
export const ENDS_ONLY_DATA: NameSet = exactly('cancel');
/** Calls that take an entry out of a cache. */
export const FORGETS: NameSet = matching(/^(delete|clear|set)$|evict|remove|reset|forget/i);
/** Returns a pooled value, which is just what a borrower should do. */
export const GIVES_BACK: NameSet = exactly('release');
/** Finishes a stream, whatever its type is known to be. */
export const FINISHES_STREAM: NameSet = exactly('end');

// What can throw

/** A callee's whole path. */
export const LOGS: NameSet = matching(
  /(^|\.)#?_?(console|log|logger|logging|debug|trace|warn|\w+Logger|debug[A-Z]\w*|log[A-Z]\w*)(\.|$)/,
);
export const THROWS: NameSet = matching(
  /^(?!existsSync$)((parse|decode|validate|verify|throw|require$)|.*(OrThrow|OrFail|Sync)$)/,
);
/** A callee's whole path. */
export const ASSERTS: NameSet = matching(/^(assert|invariant|expect)/);
/** The text of a test file whose `expect` notes a failure, and goes on. */
export const HAS_SOFT_ASSERTIONS: NameSet = matching(
  /\bjasmine\.|\.and\.(callThrough|returnValue|callFake)\(|\.toBe(True|False)\(\)|\.withContext\(/,
);
/** A module's id, and the text of a call, for the same. */
export const SOFT_ASSERTION: NameSet = matching(/^(@types\/)?jasmine|^expect\.soft\(/);
/** The text of a call. */
export const CHAINED_ASSERTION: NameSet = matching(/^expect\(/);
/** Parameters that report an outcome, and do none of the caller's work. */
export const REPORTING_CALLBACK: NameSet = matching(/^(resolve|reject|res|rej|cb|callback|done|next|on[A-Z]\w*)$/);
export const ONLY_WAITS: NameSet = exactly('sleep', 'delay', 'nextTick', 'tick');
/** By wide convention `dispose()` and `destroy()` do not throw. These may. */
export const FALLIBLE_RELEASE: NameSet = exactly('close', 'shutdown', 'disconnect');

// What a condition asks

/** Who releases: `ownsClient`, `keepOpen`, `autoClose`. */
export const ABOUT_OWNERSHIP: NameSet = matching(
  /\bown|Own|[kK]eep|([cC]lose|[dD]ispose|[rR]elease)(?!d)|[cC]lean[uU]p|[pP]ersist|[rR]euse|[sS]hared|[bB]orrow|[tT]ransfer|[hH]and(ed)?O|[eE]xternal|[mM]anaged|[pP]ooled|[dD]etach/,
);
export const ABOUT_HAVING_ENDED: NameSet = matching(/closed|closing|disposed|released|destroyed/i);
export const ABOUT_HAVING_STARTED: NameSet = matching(/running|started|active|open|connected|state|init/i);
/** The text of a condition that holds only for the first of several users. */
export const COUNTS_USERS: NameSet = matching(/(\.size|\.length|[cC]ount|\+\+\s*[\w.#]+|\+\+)\s*===?\s*[01]$/);
/** Members that tell what state a resource is in, and none of its data. */
export const STATE_MEMBER: NameSet = matching(
  /^(is|has)?_?(closed|closing|destroyed|disposed|open|opened|connected|ready|readyState|released|ended|killed|exitCode|initialized|acquired|ok|listening|locked|active|alive|pid|status|state|writable\w*|readable\w*|recording|completed|inTransaction|length|size)$/i,
);
export const PREDICATE: NameSet = matching(/^is[A-Z]/);

// Events

export const HANDLER_PROPERTY: NameSet = matching(/^on/);

/** `close` for `onclose`. Any other name stays as it is. */
export function eventOfProperty(name: string): string {
  return name.replace(/^on/, '');
}

/** Events that tell that their source is over. */
export const FINAL_EVENT: NameSet = matching(/hide$|close$|^end$|exit$|dispose$/i);
/** The text of a wait for one. */
export const MENTIONS_FINAL_EVENT: NameSet = matching(/['"](close|end|exit|disconnected)['"]/);
/** Events and calls whose handler gives a wait up. */
export const GIVES_UP: NameSet = exactly('setTimeout', 'timeout', 'abort');
/** The text of a wait that can be given up. */
export const MENTIONS_GIVING_UP: NameSet = matching(/timeout|signal|abort/i);
/** The text of a function that can fail in more ways than by passing an error on. */
export const MENTIONS_OTHER_FAILURE: NameSet = matching(/\b(throw|await|new \w*Error)\b/);

// Unleak's own helper

/** How a copy of it begins. */
export const HELPER_MARK: string = '// unleak-closer';
/** `throw closer.fail(error)`. */
export const HELPER_FAIL: string = 'fail';
