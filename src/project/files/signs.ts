// A guess from text alone, for code that is not analysed: is it worth telling the user so?

const SIGNS = [
  /\b(?:setInterval|(?:remove|add)EventListener|removeListener|clearTimeout|createObjectURL|getReader|getUserMedia)\b/,
  /\bnew (?:WebSocket|EventSource|(?:Shared)?Worker|BroadcastChannel|AudioContext|\w+Observer)\b/,
  /\b(?:open|opendir|mkdtemp|connect|listen|spawn|fork|watch|subscribe|acquire|launch)(?:Sync)?\(/,
  /\bcreate(?:\w+Stream|Server|Connection|Client|Pool|Socket|Interface)\b/,
  /\b(?:close|destroy|dispose|asyncDispose|release|disconnect|unsubscribe|terminate|kill|quit|stop)(?:Sync)?\s*(?:[(\]]|[=:]\s*(?:async|function|\())/,
  /\.end\(/,
];

export function mayHoldResources(code: string): boolean {
  return SIGNS.some((sign) => sign.test(code));
}
