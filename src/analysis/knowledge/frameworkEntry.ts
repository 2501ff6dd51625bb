/** What a framework does to the code that is written for it. */
export interface FrameworkEntry {
  readonly name: string;
  /** The objects that it manages. */
  readonly object?: {
    /** Methods that it calls once, as an object begins, or how their names start. */
    readonly begins?: readonly string[];
    /** Methods that it calls as an object ends, which must release what the object holds. */
    readonly ends?: readonly string[];
    /** Decorators of a class of which it makes one instance, for the life of the process. */
    readonly singletons?: readonly string[];
    /** Decorators of a class whose objects come and go, whether or not it has one of the `ends`. */
    readonly components?: readonly string[];
    /** Base classes of the same. In a name, `*` stands for any part. */
    readonly bases?: readonly string[];
  };
  /** The components that are written as functions or scripts. In a name, `*` stands for any part. */
  readonly component?: {
    /** Where its calls come from, if others have the same names. A call that is not imported at all counts too. */
    readonly modules?: readonly string[];
    /** Calls whose callback returns its own clean-up. */
    readonly effects?: readonly string[];
    /** Other calls that only a component makes. What their callback returns is no clean-up. */
    readonly hooks?: readonly string[];
    /** Calls whose callback runs as the component ends. */
    readonly ends?: readonly string[];
    /** Calls that keep a value for the component, each with where its result has it: `.current`, `#0`, or itself. */
    readonly cells?: Readonly<Record<string, string>>;
    /** What a fix imports and calls to run code at the end. An effect returns that code. */
    readonly writes?: { readonly module: string; readonly hook: string };
    /** Its function runs for each render, with new variables. */
    readonly rerenders?: boolean;
    /** For a component that is an object of options: the methods that begin it, and those that end it. */
    readonly options?: { readonly begins: readonly string[]; readonly ends: readonly string[] };
  };
  /** How it starts a program. What is set up there belongs to the process. */
  readonly process?: {
    /** Functions that it calls by name. */
    readonly entryPoints?: readonly string[];
    /** Types of parameter that only start-up code is given. */
    readonly contexts?: readonly string[];
    /** Calls that run their callback once. */
    readonly callsBackOnce?: readonly string[];
    /** Events that fire once, as the program loads. */
    readonly loadEvents?: readonly string[];
    /** Calls that run their callback in another page or process, with which all that it sets up ends. */
    readonly runsElsewhere?: readonly string[];
  };
  /** Calls whose callback, and methods that, it runs again after each change, with no clean-up of its own between. */
  readonly reruns?: readonly string[];
  /** Calls that run their callback again and again. */
  readonly callsBackOften?: readonly string[];
  readonly tests?: {
    /** Calls whose callback is a test, a group of tests or their set-up. */
    readonly begins?: readonly string[];
    /** Calls whose callback cleans up after tests. */
    readonly ends?: readonly string[];
    /** Calls that replace modules or timers for a whole file. */
    readonly mocks?: readonly string[];
    /** Packages whose types are stand-ins, and hold nothing. */
    readonly mockPackages?: readonly string[];
  };
}
