// Listeners and timers: the calls that set them up and take them down, and the targets that outlive their listeners.
import { FRAMEWORKS } from './frameworks.ts';
import { either, exactly, matching, namePattern, type NameSet } from './nameSet.ts';

// Listeners

const NODE_ADDERS = /^(on|once|prepend(Once)?Listener)$/;

export const NODE_REMOVER: string = 'off';

/** The method that undoes this one when it is given the same arguments. */
export function removerOf(adder: string): string | undefined {
  if (NODE_ADDERS.test(adder)) return NODE_REMOVER;
  if (/^add\w*Listener$/.test(adder)) return adder.replace('add', 'remove');
  if (adder === 'watchFile') return 'unwatchFile';
  return /^\$(on|once)$/.test(adder) ? '$off' : undefined;
}

/** The same for a call that adds a listener only if its file has this opposite too: `subscribe`, `addResizeHandler`. */
export function likelyRemoverOf(adder: string): string | undefined {
  if (/^add\w*(Handler|Observer|Callback|Event|Processor)$/.test(adder)) return adder.replace('add', 'remove');
  if (/^on[A-Z]/.test(adder)) return adder.replace('on', 'off');
  return /^(subscribe|listen|register|watch|observe)(?![a-z])/.test(adder) ? `un${adder}` : undefined;
}

/** The reverse of `likelyRemoverOf`. */
export function likelyAdderOf(remover: string): string | undefined {
  const adder = remover.replace(/^(remove|off|un)/, (verb) => (verb === 'un' ? '' : verb === 'off' ? 'on' : 'add'));
  return likelyRemoverOf(adder) === remover ? adder : undefined;
}

export const REMOVES_LISTENER: NameSet = matching(/^(remove\w*Listeners?|\$?off|unwatchFile|unbind|un)$/);
/** Of those, the ones that need no argument. Any other with none is a method of the project's own. */
export const REMOVES_ALL: NameSet = exactly('removeAllListeners', 'off', '$off', 'unbind');
/** Of those, the platforms' own, which never find a listener by its function alone. */
export const NEEDS_EVENT: NameSet = exactly('removeListener', 'removeEventListener');
export const LISTENS_ONCE: NameSet = exactly('once', '$once', 'prependOnceListener');
/** Only here does the capture flag belong to a listener's identity. */
export const HAS_CAPTURE_FLAG: NameSet = exactly('addEventListener', 'removeEventListener');
export const LISTENER_OPTIONS = { capture: 'capture', once: 'once', signal: 'signal' } as const;
/** Its listener comes last, after options. */
export const OPTIONS_COME_FIRST: NameSet = exactly('watchFile');
/** Methods whose callback is a listener for one event, which stays if the event never comes. */
export const IMPLIED_EVENT: ReadonlyMap<string, string> = new Map([['listen', 'listening']]);

/** Methods that give a new function each time. */
export const MAKES_FUNCTION: NameSet = exactly('bind', 'debounce', 'throttle');
/** Calls that only run the function that they are given, and keep it for no one to remove. */
export const ONLY_RUNS: NameSet = matching(
  /^(then|catch|finally|forEach|nextTick|queueMicrotask|setImmediate|request\w+|\w+Observer|use\w+|\$?watch\w*|\$nextTick)$/,
);
/** Calls that do nothing with what their callback returns. */
export const DROPS_RESULT: NameSet = matching(
  /^(set(Timeout|Interval|Immediate)|requestAnimationFrame|forEach|\$?nextTick|\$?(on|once)|(add|remove)\w*Listener|off|subscribe|onSnapshot|on\w+Changed?)$/,
);
/** The attribute of a handler in JSX. */
export const EVENT_ATTRIBUTE: NameSet = matching(/^on[A-Z]/);
/** The method of a promise whose callback gets its value. */
export const GETS_VALUE: NameSet = exactly('then');
/** Calls that have run their callback by the time that they return. */
export const RUNS_AT_ONCE: NameSet = exactly('forEach', 'runOutsideAngular');
export const CALLS_FUNCTION: NameSet = exactly('bind', 'call', 'apply');

/** After these the target is gone, or its owner is. */
export const LAST_EVENT: NameSet = matching(/^(close|closed|end|exit|finish|destroy|destroyed|dispose|disposed)$/i);
/** After these a connection is gone. */
export const ENDS_CONNECTION: NameSet = either(LAST_EVENT, exactly('disconnect', 'disconnected'));
/** A stream or child process gives this last, however it ends. */
export const FOLLOWS_ANY_END: NameSet = exactly('close');
/** These come once in the life of a connection or child process, as it begins or gives up. */
export const FIRST_EVENT: NameSet = matching(
  /^(open(ed)?|(secure)?connect(ed)?|listening|spawn|online|ready|response|upgrade|timeout|start(ed)?|load\w*|success|abort(ed)?)$/i,
);
/** Whoever waits for one of these does so many times on one target. */
export const COMES_OFTEN: NameSet = exactly('drain', 'message');
/** `once(emitter, 'ready')`, of Node. */
export const AWAITS_EVENT: NameSet = exactly('once', 'events.once', 'EventEmitter.once');
/** After one of these the process is on its way out. */
export const STOP_SIGNAL: NameSet = matching(/^SIG(INT|TERM|HUP|QUIT)$/);
/** These come within seconds of the press that a drag starts with. */
export const ENDS_GESTURE: NameSet = matching(/^((mouse|pointer|key)up|(touch|drag)end)$/);
export const FOLLOWS_GESTURE: NameSet = matching(/^(mouse|pointer|touch)move$/);
/** These come once in the life of a page, and soon. */
export const EARLY_EVENT: NameSet = exactly(
  'load',
  'DOMContentLoaded',
  'readystatechange',
  'ready',
  'will-finish-launching',
);

// Targets

export const GLOBAL_OBJECT: NameSet = exactly('window', 'globalThis', 'self');
export const THE_GLOBAL_OBJECT: string = 'window';
/** A global, or what it is imported as, that is there for as long as the page or process. */
export const LASTING_GLOBAL: NameSet = exactly(
  'window',
  'document',
  'process',
  'navigator',
  'screen',
  'visualViewport',
  'speechSynthesis',
  'chrome',
  'browser',
);
/** Of their members, one that has an end. */
export const STANDARD_STREAM: NameSet = exactly('process.stdin');
/** The page keeps what these give for as long as it has a listener. */
export const GIVES_LASTING_TARGET: NameSet = matching(
  /^(matchMedia|require|(get|use)?([oO]wner|[dD]efault)?([dD]ocument|[wW]indow))$/,
);
/** The usual names of the page's window and document, where they are passed around. */
export const NAMES_WINDOW: NameSet = matching(
  /^[#_]*(win|doc|window|document|defaultView|(owner|default|parent)(Window|Document))_?$/,
);
/** A frame's own window and document, which go with it. */
export const PART_OF_FRAME: NameSet = exactly('contentWindow', 'contentDocument');
/** Members of those that are there for as long. */
export const PART_OF_PAGE: NameSet = exactly('body', 'documentElement', 'visualViewport', 'fonts');
/** Methods that give the one object that a class or module keeps. */
export const GIVES_SHARED: NameSet = matching(/^(get|(get|shared)?[iI]nstance|getGlobal\w*)$/);
/** Members that lead from a lasting target to one that comes and goes. */
export const PASSING_MEMBER: NameSet = matching(/^(activeElement|current|value|nativeElement|\$el|\$refs)$/);
/** Calls that give a component something of its surroundings. */
export const GIVES_SURROUNDINGS: NameSet = matching(
  /^(use\w*Context|inject|getContext|defineProps|withDefaults|\$props)$/,
);
/** A hook that is given nothing, and so can only hand on what is there already: `useSocket()`, `useStore()`. */
export const MAY_GIVE_SURROUNDINGS: NameSet = matching(/^use[A-Z]/);
/** A member that Vue or a plugin puts on every component, and that is no part of the component itself. */
export const PROVIDED_FIELD: NameSet = matching(/^\$(?!(el|refs|children|options|data|slots|attrs)$)/);
/** Calls that find an element anywhere in the page. */
export const FINDS_ELEMENT: NameSet = exactly('querySelector', 'getElementById');
export const REMOVES_ELEMENT: NameSet = exactly('remove', 'removeChild');
/** Fields that hold what an object was given, perhaps merged with defaults. */
export const HOLDS_OPTIONS: NameSet = matching(/^[#_]*(options|opts)_?$/);
/** The text of a decorator on a field that is filled from outside. */
export const GIVES_FIELD: NameSet = matching(/^@(Input|Inject|inject|Prop|property|consume)\b/);
/** A whole path, to a signal that ends with the request that it belongs to. */
export const SIGNAL_OF_REQUEST: NameSet = matching(/(^|\.)(req|request|ctx|context|event|extra)\.\w*signal$/i);
/** The name of an abort signal. */
export const NAMES_SIGNAL: NameSet = matching(/signal$/i);
/** Methods of a target after which its listeners no longer matter. */
export const ENDS_TARGET: NameSet = matching(
  /close|destroy|dispose|disconnect|terminate|^end$|kill|quit|stop|abort|^remove$|unsubscribe|release|shut_?down/i,
);

// Timers

export type TimerSort = 'timeout' | 'interval' | 'frame' | 'debounce';

export const TIMER_SORTS: ReadonlyMap<string, TimerSort> = new Map([
  ['setTimeout', 'timeout'],
  ['setInterval', 'interval'],
  ['requestAnimationFrame', 'frame'],
  ['debounce', 'debounce'],
  ['throttle', 'debounce'],
]);

/** A function that takes the timer's id, or for a debounced function, its method. */
export const CANCELLERS: Readonly<Record<TimerSort, string>> = {
  timeout: 'clearTimeout',
  interval: 'clearInterval',
  frame: 'cancelAnimationFrame',
  debounce: 'cancel',
};

/** The sort of timer that a function cancels, be it the platform's or a wrapper such as `clearSafeTimeout`. */
export function sortCancelledBy(name: string = ''): TimerSort | undefined {
  if (/^_?cancel\w*(Frame|R[aA][fF])$|^(raf|\w*Frame)\.cancel$/.test(name)) return 'frame';
  const [, word] = /^_?(?:clear|cancel)\w*(Timeout|Interval)(Fn)?$/.exec(name) ?? [];
  return word === undefined ? undefined : word === 'Interval' ? 'interval' : 'timeout';
}

export const CANCELS_TIMER: NameSet = { has: (name) => sortCancelledBy(name) !== undefined };
/** Hooks whose result is the function that they are given, or that their callback returns. */
export const KEEPS_FUNCTION: NameSet = exactly('useMemo', 'useCallback');
/** The name of a dependency of an effect that is the same on each render. */
export const STAYS_THE_SAME: NameSet = matching(/[rR]ef(\.current)?$|^(set[A-Z]|dispatch$)/);
/** Methods of a timer after which it holds nothing up. */
export const UNREFS: NameSet = exactly('unref');
export const RACES: NameSet = exactly('Promise.race', 'Promise.any');

/** Whether a call of this name may set up or take down a listener or timer. It is asked of every call, so it is one quick test. */
export function mayRegister(name: string): boolean {
  return (
    /^(_?c(lear|ancel)|\$?o(n|ff)|add|remove|prepend|un|listen|subscribe|register|watch|observe)/.test(name) ||
    TIMER_SORTS.has(name)
  );
}

// Waits

/** `Promise.withResolvers()`, and a project's own version of it. */
export const GIVES_RESOLVERS: NameSet = matching(/[wW]ithResolvers$/);
export const RESOLVERS = { resolve: 'resolve', reject: 'reject' } as const;
export const NAMES_CALLBACK: NameSet = exactly('cb', 'callback', 'done');
/** A variable or a class. */
export const NAMES_FAILURE: NameSet = matching(/^(e|err|error)$|Error$/);
/** The text of an error. */
export const MENTIONS_TIME_LIMIT: NameSet = matching(/time(d|s)?[ -]?out/i);
export const MAKES_CONTROLLER: NameSet = exactly('AbortController');
export const ABORTS: NameSet = exactly('abort');
export const KILLS: NameSet = exactly('kill', 'terminate');

// Handles of any library

export const HANDLE_LABEL: string = 'handle';
/** Methods that show that their object holds something until they are called. */
export const RELEASES_HANDLE: NameSet = exactly('dispose', 'destroy', 'disconnect', 'unsubscribe', 'terminate');
/** The name of a place that keeps a function whose call is the release. */
export const NAMES_RELEASE: NameSet = matching(
  /unsub|unlisten|unregister|unbind|dispose|clean_?up|tear_?down|remove\w*Listener/i,
);
/** Of those, a name that leaves no doubt. */
export const NAMES_UNSUBSCRIBER: NameSet = matching(/^[#_]*(unsub|unlisten|unregister|remove\w*Listener)/);
/** The text of a call whose result ends by itself, or with the one who makes it. */
export const MENTIONS_BOUND: NameSet = matching(
  /\b(take(Until\w*|While)?|first|untilDestroyed)\(|[iI]njector|[dD]estroyRef/,
);

// Owners

/** A call or property that is given a function to run at some end. */
export const TAKES_CLEAN_UP: NameSet = matching(
  /^_?(push|add|set|register|defer|adopt|track)$|dispos|destroy|clean_?up|tear_?down|unmount|unsubscribe|finali[sz]e|invalidate|routeLeave|^on(Exit|Close|End)$/i,
);
/** Methods of a base class that take no part in its end. */
export const ENDS_NOTHING: NameSet = exactly('setState', 'forceUpdate', 'requestUpdate', 'emit', 'dispatchEvent');
/** A method that may be the last that an object is given, although it is not sure to be. */
export const STOPS_OBJECT: NameSet = matching(
  /^[#_]*(on)?(stop|detach|unmount|disconnect|close|destroy|dispose|terminate|deactivate|finish|end|uninstall|unload|unbind|disable)$/i,
);
/** A function or member that its caller is meant to call in the end. */
export const NAMES_CLEAN_UP: NameSet = matching(
  /^[#_]*(un(?!der|til|i)|off|stop|cancel|clear|close|remove|detach|disconnect|release|abort)|dispos|destroy|clean_?up|tear_?down/i,
);
/** A base class whose objects come and go, as a framework says. */
export const COMPONENT_BASE: NameSet = matching(namePattern(FRAMEWORKS.flatMap(({ object }) => object?.bases ?? [])));
/** A base class of a platform or framework, which never reaches into a subclass's fields. */
export const PLAIN_BASE: NameSet = matching(
  /^((Typed)?(Event)?Emitter\d?|EventTarget|(Pure)?Component|HTML\w*Element|LitElement|Readable|Writable|Duplex|Transform)$/,
);
/** A base class that has the teardown, and a method of one that takes what is to be released there. */
export const DISPOSABLE_BASE: NameSet = matching(/Disposable$/);
export const REGISTERS_DISPOSABLE: NameSet = exactly('_register');
/** A class that is the root of its page, and is never taken down. */
export const ROOT_COMPONENT: NameSet = exactly('App', 'AppComponent');
/** One that is likely to be. Its listeners are there for the whole page, while the parts that it makes may be replaced. */
export const LIKELY_ROOT: NameSet = matching(/App$|^AppComponent$/);
/** A component, or the name of its file, that stands for the whole page as a rule. */
export const PAGE_ROOT: NameSet = matching(
  /^(\w*App|app|(\w*App|(App)?Root|Layout|Shell)(Component)?|Main|\+layout|default)(\.(vue|svelte)\.\w+)?$/,
);
/** A teardown's name that is also given to a chore, such as dropping stale entries. */
export const MAY_ONLY_TIDY: NameSet = matching(/^[#_]?clean[uU]p$/);
/** The attribute whose function is called with an element, and with `null` as that goes. */
export const REF_ATTRIBUTE: string = 'ref';
export const NAMES_REF: NameSet = matching(/Ref$/);
/** The method of a class whose objects are made by being rendered. */
export const RENDERS: string = 'render';
export const RUNS_AGAIN: NameSet = exactly(...FRAMEWORKS.flatMap(({ reruns }) => reruns ?? []));
export const WATCHERS_OPTION: NameSet = exactly('watch');
/** Svelte's label for a statement that runs again when what it reads has changed. */
export const REACTIVE_LABEL: string = '$';
/** What it returns goes to a template. */
export const FEEDS_TEMPLATE: NameSet = exactly('setup');
/** A teardown that, beside one of the next, only hides its object. */
export const MAY_ONLY_HIDE: NameSet = exactly('close', 'deactivate');
export const SHOWS_OBJECT: NameSet = matching(/^[#_]*(open|show|toggle|activate)/);
/** The member under which a function keeps the methods of its instances. */
export const PROTOTYPE: string = 'prototype';
/** Parts of a component's options whose functions have the component as `this`. */
export const GROUPS_METHODS: NameSet = exactly('methods', 'computed', 'watch');
