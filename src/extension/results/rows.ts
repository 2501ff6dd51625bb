// The rows of the results view.
import path from 'node:path';
import * as vscode from 'vscode';
import { SEVERITIES, type Severity } from '../../analysis/ruleIds.ts';
import { asRange } from '../ranges.ts';
import { groupBy, type Listing, type PlacedFinding, type Remark } from './listing.ts';

export type Grouping = 'file' | 'resource';

export interface Row extends vscode.TreeItem {
  readonly children?: readonly Row[];
  readonly finding?: PlacedFinding;
}

/** Findings about the shape of clean-up code, which name no one resource. */
const NO_RESOURCE = 'clean-up code';

const ICONS: Readonly<Record<Severity, [icon: string, color: string]>> = {
  error: ['error', 'problemsErrorIcon.foreground'],
  warning: ['warning', 'problemsWarningIcon.foreground'],
  info: ['info', 'problemsInfoIcon.foreground'],
  hint: ['lightbulb', 'editorLightBulb.foreground'],
};

export function rowsOf(listing: Listing, grouping: Grouping): Row[] {
  const { Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
  // With no findings, these are what explains the empty list.
  const collapsibleState = listing.findings.length > 0 ? Collapsed : Expanded;
  const remarks = [
    ...remarkRows('Set-up problems', 'tools', listing.problems),
    ...remarkRows('Skipped', 'debug-step-over', listing.skipped),
  ];
  return [
    ...(grouping === 'file' ? fileRows(listing.findings) : resourceRows(listing.findings)),
    // The view remembers by id whether a row is folded.
    ...remarks.map((row) => ({ ...row, id: `${row.id}:${collapsibleState}`, collapsibleState })),
  ];
}

function group(id: string, label: string, children: readonly Row[]): Row {
  return {
    id,
    label,
    children,
    description: String(children.length),
    collapsibleState: vscode.TreeItemCollapsibleState.Expanded,
  };
}

function fileRows(findings: readonly PlacedFinding[]): Row[] {
  return [...groupBy(findings, ({ uri }) => uri)].map(([uri, inFile]) => {
    const { dir, base } = path.parse(inFile[0].path);
    const children = inFile.map((finding) => findingRow(finding, `line ${finding.range.start.line + 1}`));
    return {
      ...group(`file:${uri}`, base, children),
      description: dir === '' ? `${inFile.length}` : `${dir} · ${inFile.length}`,
      tooltip: inFile[0].path,
      resourceUri: vscode.Uri.parse(uri),
      iconPath: vscode.ThemeIcon.File,
      contextValue: 'file',
    };
  });
}

const rankOf = ({ severity }: PlacedFinding): number => SEVERITIES.indexOf(severity);

function resourceRows(findings: readonly PlacedFinding[]): Row[] {
  return [...groupBy(findings, ({ resource }) => resource ?? NO_RESOURCE)]
    .sort(([a, [first]], [b, [other]]) => rankOf(other) - rankOf(first) || a.localeCompare(b))
    .map(([kind, ofKind]) => {
      const children = ofKind.map((finding) =>
        findingRow(finding, `${path.basename(finding.path)}:${finding.range.start.line + 1}`),
      );
      return { ...group(`resource:${kind}`, kind, children), iconPath: new vscode.ThemeIcon('plug') };
    });
}

/** The place comes first, because a narrow view cuts the message off. */
function findingRow(finding: PlacedFinding, place: string): Row {
  const [icon, color] = ICONS[finding.severity];
  return {
    finding,
    label: place,
    description: finding.message,
    tooltip: `${finding.message} (${finding.rule})`,
    iconPath: new vscode.ThemeIcon(icon, new vscode.ThemeColor(color)),
    contextValue: 'finding',
    command: open(finding.uri, asRange(finding.range)),
  };
}

function remarkRows(title: string, icon: string, remarks: readonly Remark[]): Row[] {
  const children = remarks.map(({ uri, path: file, text }) => ({
    label: path.basename(file),
    description: text,
    tooltip: `${file}: ${text}`,
    command: open(uri),
  }));
  return children.length > 0 ? [{ ...group(title, title, children), iconPath: new vscode.ThemeIcon(icon) }] : [];
}

function open(uri: string, selection?: vscode.Range): vscode.Command {
  return { title: 'Open', command: 'vscode.open', arguments: [vscode.Uri.parse(uri), { selection }] };
}
