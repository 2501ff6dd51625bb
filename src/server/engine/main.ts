// The engine process. The workspace is synchronous, so it runs apart from the server, which stays free to answer.
import { CompilerDiedError, messageOf, UserError } from '../../project/errors.ts';
import { tuneOnceLoaded } from '../../project/tuning.ts';
import { Workspace } from '../../project/workspace.ts';
import type { EngineProgress, EngineReply, EngineRequest } from './messages.ts';
import { QUERIES } from './queries.ts';

const workspace = new Workspace({
  onLoading: (isLoading) => {
    tuneOnceLoaded(isLoading);
    send({ type: 'loading', isLoading });
  },
});

function send(message: EngineReply | EngineProgress): void {
  process.send?.(message, () => {});
}

function answer({ texts, diskChanges, query, args }: EngineRequest): EngineReply {
  try {
    if (diskChanges.length > 0) workspace.diskChanged(diskChanges);
    for (const [file, text] of texts) workspace.setText(file, text);
    const run = QUERIES[query] as (workspace: Workspace, ...args: readonly unknown[]) => unknown;
    return { type: 'result', value: workspace.withRestarts(() => run(workspace, ...args), 'past a limit') };
  } catch (error) {
    if (error instanceof CompilerDiedError) return { type: 'died' };
    if (!(error instanceof UserError)) console.error(error);
    return { type: 'error', message: messageOf(error) };
  }
}

process.on('message', (request: EngineRequest) => send(answer(request)));
process.stderr.on('error', () => {});
// However the server ends, the channel closes.
process.on('disconnect', () => {
  workspace.close();
  process.exit();
});
