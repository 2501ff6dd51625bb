// Lets through only the messages that are well formed and come at a time when LSP allows them.
import {
  ErrorCodes,
  Message,
  StreamMessageReader,
  StreamMessageWriter,
  createConnection,
  type Connection,
  type RequestMessage,
  type ResponseMessage,
} from 'vscode-languageserver/node';
import { faultIn } from './parameters.ts';

type Phase = 'new' | 'running' | 'shut down';
type Objection = NonNullable<ResponseMessage['error']>;

function objectionTo(phase: Phase, { method, params }: Omit<RequestMessage, 'id'>): Objection | undefined {
  if (method === 'exit') return undefined;
  if (phase === 'shut down') return { code: ErrorCodes.InvalidRequest, message: 'The server has been shut down.' };
  if (phase === 'new' && method !== 'initialize')
    return { code: ErrorCodes.ServerNotInitialized, message: 'Send `initialize` first.' };
  if (phase === 'running' && method === 'initialize')
    return { code: ErrorCodes.InvalidRequest, message: 'The server is initialized already.' };
  const fault = faultIn(method, params);
  return fault === undefined ? undefined : { code: ErrorCodes.InvalidParams, message: `${method}: ${fault}.` };
}

/** A connection on standard input and output. The process ends when its input does. */
export function gatedConnection(): Connection {
  const reader = new StreamMessageReader(process.stdin);
  const writer = new StreamMessageWriter(process.stdout);
  let phase: Phase = 'new';

  function refuse(id: ResponseMessage['id'], error: Objection): void {
    const response: ResponseMessage = { jsonrpc: '2.0', id, error };
    // A write fails only once the editor has gone.
    writer.write(response).catch(() => {});
  }

  function admits(message: Message): boolean {
    if (Message.isResponse(message)) return true;
    if (!Message.isRequest(message) && !Message.isNotification(message)) {
      refuse((message as ResponseMessage | null)?.id ?? null, {
        code: ErrorCodes.InvalidRequest,
        message: 'This is no request, response or notification.',
      });
      return false;
    }
    const objection = objectionTo(phase, message);
    if (!objection) {
      if (message.method === 'initialize') phase = 'running';
      if (message.method === 'shutdown') phase = 'shut down';
    } else if (Message.isRequest(message)) refuse(message.id, objection);
    else if (phase === 'running') connection.console.error(`Ignored ${objection.message}`);
    return !objection;
  }

  const connection = createConnection(reader, writer, {
    messageStrategy: { handleMessage: (message, next) => (admits(message) ? next(message) : undefined) },
  });
  reader.onError((error) => {
    if (error instanceof SyntaxError) refuse(null, { code: ErrorCodes.ParseError, message: error.message });
  });
  for (const event of ['end', 'close']) process.stdin.on(event, () => process.exit(phase === 'shut down' ? 0 : 1));
  return connection;
}
