// Hovers and inlay hints.
import {
  MarkupKind,
  type CancellationToken,
  type Hover,
  type HoverParams,
  type InlayHint,
  type InlayHintParams,
} from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { ServerContext } from './context.ts';
import { rangeOf } from './convert.ts';
import type { Diagnostics } from './diagnostics.ts';
import { staleError } from './engine/engine.ts';
import type { Life, StoryEvent } from './engine/story.ts';
import { codeSpan, escapeMarkdown } from './markdown.ts';

interface Markup {
  readonly kind: MarkupKind;
  readonly divider: string;
  readonly text: (text: string) => string;
  readonly strong: (text: string) => string;
  readonly code: (code: string) => string;
}

const PLAIN: Markup = {
  kind: MarkupKind.PlainText,
  divider: '\n\n',
  text: (text) => text.replaceAll('`', ''),
  strong: (text) => text,
  code: (code) => code,
};

const MARKUPS: readonly Markup[] = [
  PLAIN,
  {
    kind: MarkupKind.Markdown,
    divider: '\n\n---\n\n',
    text: escapeMarkdown,
    strong: (text) => `**${text}**`,
    code: codeSpan,
  },
];

export async function hover(
  context: ServerContext,
  diagnostics: Diagnostics,
  params: HoverParams,
  token: CancellationToken,
): Promise<Hover | null> {
  const open = (await diagnostics.analyzable(params.textDocument.uri))?.open;
  if (!open) return null;
  const { document, file } = open;
  const job = context.whileCurrent(open, token);
  const story = await context.engine.query('story', [file, document.offsetAt(params.position)], job);
  if (!story || job.isStale()) return null;
  const formats = context.capabilities.textDocument?.hover?.contentFormat ?? [];
  // The client lists them in the order that it prefers.
  const markup = formats.flatMap((format) => MARKUPS.filter(({ kind }) => kind === format))[0] ?? PLAIN;
  const value = story.lives.map((life) => tell(life, document, markup)).join(markup.divider);
  return { range: rangeOf(document, story), contents: { kind: markup.kind, value } };
}

function tell({ name, kind, owner, reasons, events }: Life, document: TextDocument, markup: Markup): string {
  const { text, strong } = markup;
  const place = (offset: number): string => `line ${document.positionAt(offset).line + 1}`;
  const line = ({ lost, what, offset, code }: StoryEvent): string =>
    `- ${lost ? strong(text(what)) : text(what)}, ${place(offset)}${code === undefined ? '' : `: ${markup.code(code)}`}`;
  const title = `${strong(text(kind))}${name === undefined ? '' : ` ${markup.code(name)}`}`;
  const why = reasons.map(({ because, offset }) => (offset === undefined ? because : `${because} (${place(offset)})`));
  const verdict = why.length > 0 ? [`No leak is reported, because ${text(why.join('; '))}.`, ''] : [];
  return [`${title}, owned by ${text(owner)}`, '', ...verdict, ...events.map(line)].join('\n');
}

export async function inlayHints(
  context: ServerContext,
  diagnostics: Diagnostics,
  params: InlayHintParams,
  token: CancellationToken,
): Promise<InlayHint[]> {
  const open = context.settings.inlayHints && (await diagnostics.analyzable(params.textDocument.uri))?.open;
  if (!open) return [];
  const { document, file } = open;
  const job = context.whileCurrent(open, token);
  const hints = await context.engine.query('releaseHints', [file], job);
  if (job.isStale()) throw staleError();
  const [from, to] = [document.offsetAt(params.range.start), document.offsetAt(params.range.end)];
  return hints
    .filter(({ offset }) => from <= offset && offset <= to)
    .map(({ offset, released }) => ({
      position: document.positionAt(offset),
      paddingLeft: true,
      label: released.flatMap((each, index) => [
        { value: index === 0 ? 'releases ' : ', then ' },
        { value: each.name, location: { uri: document.uri, range: rangeOf(document, each) } },
      ]),
    }));
}
