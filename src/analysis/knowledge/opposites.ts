// Names of which one undoes the other: `attach` and `detach`, `onAdd` and `onRemove`, `startPolling` and `stopPolling`.

/** Without the endings that `stemOf` takes off. Any verb is also undone by itself after `un`, `de` or `dis`. */
const UNDONE_BY: Readonly<Record<string, readonly string[]>> = {
  add: ['remov'],
  attach: ['detach'],
  begin: ['end'],
  creat: ['destroy', 'dispos'],
  enabl: ['disabl'],
  enter: ['exit', 'leav'],
  init: ['destroy', 'dispos', 'cleanup', 'teardown'],
  insert: ['unbind'],
  join: ['leav'],
  open: ['clos'],
  setup: ['destroy', 'dispos', 'cleanup', 'teardown'],
  show: ['hid'],
  start: ['stop', 'end', 'cancel'],
};

const NEGATIONS: readonly string[] = ['un', 'de', 'dis'];

function stemOf(word: string): string {
  return word.toLowerCase().replace(/(?<=...)(ed|ing|ion|e)$/, '');
}

function wordsOf(name: string): string[] {
  return (name.match(/[A-Z]?[a-z\d]+|[A-Z]+(?![a-z])/g) ?? []).map(stemOf);
}

function undoes(stop: string, start: string): boolean {
  const listed = Object.hasOwn(UNDONE_BY, start) && UNDONE_BY[start]?.includes(stop);
  return listed || NEGATIONS.some((negation) => stop === negation + start);
}

/** Whether two names differ in one word only, and that of the second undoes that of the first. */
export function isOppositeOf(start: string = '', stop: string = ''): boolean {
  const [first, second] = [wordsOf(start), wordsOf(stop)];
  const differing = first.flatMap((word, index) => (word === second[index] ? [] : index));
  const [at] = differing;
  if (first.length !== second.length || differing.length !== 1 || at === undefined) return false;
  return undoes(second[at] as string, first[at] as string);
}
