import {
  CodeActionKind,
  CodeActionTriggerKind,
  MessageType,
  type CancellationToken,
  type CodeAction,
  type CodeActionParams,
} from 'vscode-languageserver';
import type { Span } from '../analysis/findings.ts';
import type { FileChange, OfferedAction, ReportedFinding } from '../project/results.ts';
import { takesLiterals } from './actionCommands.ts';
import type { ServerContext } from './context.ts';
import { findingDiagnostic } from './convert.ts';
import type { Diagnostics } from './diagnostics.ts';
import type { OpenFile } from './documents.ts';
import { staleError } from './engine/engine.ts';
import type { FindingKey, Offers } from './offers.ts';
import { editOf, obstacleTo, workspaceEditOf } from './workspaceEdits.ts';

const FIX_ALL_KIND = `${CodeActionKind.SourceFixAll}.unleak`;
export const ACTION_KINDS = [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite, FIX_ALL_KIND];

/** Finds an offered action again when the user picks it. */
interface ActionData {
  readonly uri: string;
  readonly version: number;
  /** Its finding, or the place at which a refactoring was asked for. */
  readonly source: FindingKey | Span;
  readonly title: string;
}

export class CodeActions {
  readonly #context: ServerContext;
  readonly #diagnostics: Diagnostics;
  readonly #offers: Offers;

  constructor(context: ServerContext, diagnostics: Diagnostics, offers: Offers) {
    this.#context = context;
    this.#diagnostics = diagnostics;
    this.#offers = offers;
  }

  async provide(params: CodeActionParams, token: CancellationToken): Promise<CodeAction[]> {
    const { open, report } = (await this.#diagnostics.analyzable(params.textDocument.uri)) ?? {};
    if (!open || !report?.checked) return [];
    const { only, triggerKind } = params.context;
    const automatic = triggerKind === CodeActionTriggerKind.Automatic;
    const isWanted = (kind: string): boolean => only?.some((each) => `${kind}.`.startsWith(`${each}.`)) ?? true;
    const { isStale } = this.#context.whileCurrent(open, token);

    const onlySource = only?.every((kind) => kind.startsWith(CodeActionKind.Source));
    const actions: CodeAction[] = [];
    const findings = onlySource ? [] : findingsAt(report.findings, open, params, automatic);
    // A light bulb on every try statement and class would be noise, so refactorings wait to be asked for.
    const asksForMore = !automatic && (only?.some((kind) => kind.startsWith(CodeActionKind.Refactor)) ?? true);
    const start = open.document.offsetAt(params.range.start);
    const sources = [
      ...findings.map(({ rule, start, end }) => ({ rule, start, end })),
      ...(asksForMore ? [{ start, end: start }] : []),
    ];
    const titles = new Set<string>();
    for (const source of sources) {
      for (const offered of await this.#offersFor(open, source, token)) {
        const kind = kindsOf(offered).find(isWanted);
        if (kind === undefined || (!offered.finding && titles.has(offered.title))) continue;
        titles.add(offered.title);
        actions.push(await this.#actionOf(open, source, offered, kind, token));
      }
    }
    if (only && isWanted(FIX_ALL_KIND) && report.findings.length > 0)
      actions.push(...(await this.#fixAll(open, automatic, token)));
    if (isStale()) throw staleError();
    const showsDisabled = this.#context.capabilities.textDocument?.codeAction?.disabledSupport;
    return actions.filter((action) => showsDisabled || !action.disabled);
  }

  /** An action that was offered for an older text fails here. VS Code would apply its edits whatever their version. */
  async resolve(action: CodeAction, token: CancellationToken): Promise<CodeAction> {
    const data = action.data as ActionData | undefined;
    if (!data) return action;
    const open = this.#context.documents.byUri(data.uri);
    if (open?.document.version !== data.version) throw staleError();
    const offered = (await this.#offersFor(open, data.source, token)).find((each) => titleOf(each) === data.title);
    if (!offered) throw staleError();
    const reason = await this.#offers.objectionTo(open, offered, token);
    if (reason === undefined) return { ...action, edit: editOf(this.#context, offered) };
    this.#context.show(MessageType.Warning, reason);
    return action;
  }

  #offersFor(open: OpenFile, source: ActionData['source'], token: CancellationToken): Promise<OfferedAction[]> {
    return 'rule' in source ? this.#offers.for(open, source, token) : this.#offers.at(open, source, token);
  }

  async #actionOf(
    open: OpenFile,
    source: ActionData['source'],
    offered: OfferedAction,
    kind: string,
    token: CancellationToken,
  ): Promise<CodeAction> {
    const { uri, version } = open.document;
    const title = titleOf(offered);
    const action: CodeAction = {
      title,
      kind,
      diagnostics: offered.finding && [findingDiagnostic(open.document, offered.finding)],
    };
    // The compiler's verdict is slow, so it waits until the user picks the action, if the client allows.
    const { capabilities } = this.#context;
    const lazy =
      takesLiterals(capabilities) && capabilities.textDocument?.codeAction?.resolveSupport?.properties.includes('edit');
    const reason = lazy ? this.#offers.refusalOf(offered) : await this.#offers.objectionTo(open, offered, token);
    if (reason !== undefined) return { ...action, disabled: { reason } };
    action.isPreferred = offered.preferred;
    if (lazy) return { ...action, data: { uri, version, source, title } satisfies ActionData };
    return { ...action, edit: editOf(this.#context, offered) };
  }

  async #fixAll(open: OpenFile, onSave: boolean, token: CancellationToken): Promise<CodeAction[]> {
    const { engine, settings } = this.#context;
    const job = this.#context.whileCurrent(open, token);
    const { changes } = await engine.query('fixAll', [[open.file], settings.minSeverity], job);
    if (changes.length === 0) return [];
    const action = { title: 'Fix all safe Unleak findings', kind: FIX_ALL_KIND };
    const reason = (onSave ? obstacleOnSave(changes) : undefined) ?? obstacleTo(this.#context, changes);
    if (reason === undefined) return [{ ...action, edit: workspaceEditOf(this.#context, changes) }];
    this.#context.connection.console.info(`${open.file}: ${reason}`);
    return [{ ...action, disabled: { reason } }];
  }
}

/** The editor would save this file and leave the others unsaved, and so a broken program on disk. */
function obstacleOnSave(changes: readonly FileChange[]): string | undefined {
  return changes.length > 1
    ? 'Not fixed on save, because another file has to change too. Apply one fix from the light bulb first.'
    : undefined;
}

/** Each finding costs several trial rewrites, and a selection of the whole file would ask for all. */
const MAX_FINDINGS = 5;

/** The light bulb shows on a finding's own lines. Asked by name, a tower's actions are there all through it. */
function findingsAt(
  findings: readonly ReportedFinding[],
  { document }: OpenFile,
  { range }: CodeActionParams,
  automatic: boolean,
): ReportedFinding[] {
  const isAt = (finding: ReportedFinding): boolean => {
    const { start, end } = automatic ? finding : (finding.extent ?? finding);
    return document.positionAt(start).line <= range.end.line && range.start.line <= document.positionAt(end).line;
  };
  return findings.filter(isAt).slice(0, MAX_FINDINGS);
}

/** The styles of one fix mostly share their caution, and a menu that repeats it is hard to read. */
function titleOf({ title, caution, isBest }: OfferedAction): string {
  return caution === undefined ? title : `${title} (${isBest ? caution : 'changes behaviour'})`;
}

/** The kinds under which an action may be listed, the usual one first. */
function kindsOf({ finding, purpose, isBest, style }: OfferedAction): string[] {
  if (purpose !== 'fix') return [CodeActionKind.QuickFix];
  const rewrite = `${CodeActionKind.RefactorRewrite}.unleak${style ? `.${style}` : ''}`;
  const isFault = !!finding && finding.rule !== 'finally-tower' && finding.rule !== 'prefer-using';
  return isBest || isFault ? [CodeActionKind.QuickFix, rewrite] : [rewrite];
}
