// Code actions as commands, for a client that knows no action literals. It sends the command back, and gets the edit.
import {
  ErrorCodes,
  ResponseError,
  type ClientCapabilities,
  type CodeAction,
  type Command,
  type ExecuteCommandParams,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import type { ServerContext } from './context.ts';
import { staleError } from './engine/engine.ts';

export const APPLY_ACTION = 'unleak.applyAction';

interface Argument {
  readonly uri: string;
  readonly version: number | undefined;
  readonly label: string;
  readonly edit: WorkspaceEdit;
}

export function takesLiterals({ textDocument }: ClientCapabilities): boolean {
  return Boolean(textDocument?.codeAction?.codeActionLiteralSupport);
}

export function asCommands(context: ServerContext, uri: string, actions: readonly CodeAction[]): Command[] {
  if (!context.capabilities.workspace?.applyEdit) return [];
  const version = context.documents.byUri(uri)?.document.version;
  return actions.flatMap(({ title, edit }) =>
    edit
      ? [{ title, command: APPLY_ACTION, arguments: [{ uri, version, label: title, edit } satisfies Argument] }]
      : [],
  );
}

export async function applyAction(context: ServerContext, params: ExecuteCommandParams): Promise<null> {
  const [argument] = (params.arguments ?? []) as Argument[];
  if (params.command !== APPLY_ACTION || !argument)
    throw new ResponseError(
      ErrorCodes.InvalidParams,
      `The only command is ${APPLY_ACTION}, as a code action gives it.`,
    );
  const { uri, version, label, edit } = argument;
  if (context.documents.byUri(uri)?.document.version !== version) throw staleError();
  await context.connection.workspace.applyEdit({ label, edit });
  return null;
}
