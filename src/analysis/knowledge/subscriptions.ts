// What gives a subscription, and which sources go on after their subscriber has ended.
import { exactly, matching, type NameSet } from './nameSet.ts';

export const SUBSCRIPTION_LABEL: string = 'subscription';

/** Calls whose result, if it is a bare function or disposable, undoes them. */
export const SUBSCRIBES: NameSet = matching(
  /^(on|subscribe|listen|watch|observe|register)(?![a-z])|^add\w*(Listener|Observer|Handler)$|^(autorun|reaction|event)$/,
);
/** Of those, the one that no framework undoes by itself. */
export const SUBSCRIBES_TO_STORE: string = 'subscribe';
/** Of those, the ones that fire once and are then over. */
export const HEARS_OF_END: NameSet = matching(/^on(Did|Will)?(Dispose|Destroy|Close|Exit|End|Unmount|Cleanup)/);
export const CANCELLATION_EVENT: NameSet = exactly('onCancellationRequested');
/** Vue's and VueUse's, also where a build tool imports them. */
export const WATCHES_IN_SCOPE: NameSet = matching(/^watch(?![a-z])/);
/** MobX: these subscribe to whatever their first argument reads. */
export const TRACKS_READS: NameSet = exactly('autorun', 'reaction');
/** Angular's renderer: it listens on its first argument. */
export const LISTENS_ON_ARGUMENT: NameSet = exactly('Renderer2.listen');
/** The text of that argument. */
export const NAMES_PAGE: NameSet = matching(/^['"](window|document|body)['"]$/);
/** Ids of the modules that end what they make along with the component that asks for it. */
export const UNSUBSCRIBES_BY_ITSELF: NameSet = matching(
  /^(vue|vue-demi|@vue|@vueuse|pinia|nuxt|solid-js|@solid-primitives|runed|@angular)\//,
);

/** The text of a function that ties what it sets up to its caller's end. */
export const MENTIONS_CALLERS_END: NameSet = matching(/\b(DestroyRef|takeUntilDestroyed)\b/);

/** The method of a bare handle, the likeliest first. */
export const UNDOING_METHODS: readonly string[] = ['dispose', 'unsubscribe', 'remove'];
/** Calls on a source that end its subscriptions without their handles. */
export const DROPS_SUBSCRIBERS: NameSet = matching(
  /^(off|un(subscribe|register|listen|watch|observe)|remove\w*(Listener|Observer|Handler)s?|clear|complete)(?![a-z])/,
);

/** Calls that give what the surroundings of an object or component provide. */
export const INJECTS: NameSet = matching(
  /^(inject|getContext|use\w*(Context|Store|StoreApi|Client|Service)|useRouter|useNavigation)$/,
);
/** The name of a parameter that many objects are given. */
export const SHARED_BY_MANY: NameSet = matching(
  /([a-z]service|store|bus|events|eventManager|registry|settings|config|configuration)$/i,
);
/** Fields in which a framework puts what a component is given. */
export const GIVEN_FIELD: NameSet = exactly('props', 'context');
/** A whole path. The component's own element, which goes with it. */
export const OWN_ELEMENT: NameSet = matching(/\.nativeElement$/);
/** The text of a decorator, up to the classes that are made anew for each instance. */
export const OWN_PROVIDERS: RegExp = /\b(?:providers|viewProviders|hostDirectives)\s*:([^]*)/;

/** Calls that run their callback at once, and give what it returns. */
export const PASSES_RESULT_ON: NameSet = exactly('runOutsideAngular', 'runInInjectionContext', 'untracked', 'untrack');

// rxjs

export const MAKES_OBSERVABLE: NameSet = exactly('Observable');
/** The text of its function, where that ends by itself or cleans up in another way. */
export const MENTIONS_TEARDOWN: NameSet = matching(/\.(add|addTeardown|complete)\(|\.closed\b/);
export const SUBJECT_TYPE: NameSet = matching(/Subject$|^EventEmitter$/);
export const ENDS_SUBJECT: NameSet = exactly('complete', 'unsubscribe');
export const ENDS_ON_NOTIFIER: NameSet = exactly('takeUntil');
/** Subjects that say nothing until they are told to. */
export const PLAIN_SUBJECT: NameSet = exactly('Subject', 'ReplaySubject');
/** Methods that give the same stream again. */
export const SAME_STREAM: NameSet = exactly('pipe', 'asObservable');
/** Functions whose stream goes on for as long as one of their arguments does. */
export const JOINS_STREAMS: NameSet = exactly('merge', 'combineLatest');
/** Operators whose stream goes on for as long as the one that their callback gives. */
export const FLATTENS: NameSet = exactly('switchMap', 'mergeMap', 'concatMap', 'exhaustMap');
export const TICKS: NameSet = exactly('interval');
/** It goes on only if it is given a period. */
export const TICKS_WITH_PERIOD: NameSet = exactly('timer');
/** The name of a stream that tells of events, and so has no last one. */
export const NAMES_EVENTS: NameSet = matching(
  /[cC]hange[sd]?\$?$|[eE]vents?\$?$|^on[A-Z]\w*(Change|Resize|Scroll)|\$$/,
);
export const NAMES_STREAM: NameSet = matching(/\$$/);
/** A whole path. What the router makes for one component, and ends with it. */
export const ENDS_WITH_COMPONENT: NameSet = matching(/route$|dialogRef$|modalRef$/i);
/** The text of a class that ends some stream of its own. */
export const MENTIONS_COMPLETING: NameSet = matching(/\.complete\(|\bhttp\w*\./i);
/** What a class writes to end a subscription along with itself. */
export const BOUNDS_BY_OWNER: NameSet = exactly('takeUntil', 'takeUntilDestroyed', 'untilDestroyed');
export const STREAM_OF_EVENTS: NameSet = exactly('fromEvent');
/** `Owner.member` of the streams of libraries that last as long as the application. */
export const LASTING_STREAM: NameSet = matching(
  /^(Router\.events|Store\.select|NgZone\.on\w+|TranslateService\.on\w+|BreakpointObserver\.observe)$/,
);
