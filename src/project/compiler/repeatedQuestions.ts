// The fixes of a file ask the same small questions many times over, and a round trip costs more than its answer.

/** Each names its snapshot and program, in which its answer never changes. */
const SETTLED = new Set([
  'getAliasedSymbol',
  'getAwaitedType',
  'getPropertyOfType',
  'getResolvedSignature',
  'getSymbolAtLocation',
  'getTypeAtLocation',
  'getTypeOfSymbol',
  'isTypeAssignableTo',
]);
const CHANGES_SNAPSHOTS = /snapshot|release/i;

export type Ask = (method: string, payload: string | Uint8Array) => Buffer;

/** Answers are kept until a snapshot comes or goes, so that a long session does not pile them up. */
export function withoutRepeats(ask: Ask): Ask {
  const answers = new Map<string, Buffer>();
  return (method, payload) => {
    if (!SETTLED.has(method) || typeof payload !== 'string') {
      if (CHANGES_SNAPSHOTS.test(method)) answers.clear();
      return ask(method, payload);
    }
    const key = method + payload;
    const answer = answers.get(key) ?? ask(method, payload);
    answers.set(key, answer);
    return answer;
  };
}
