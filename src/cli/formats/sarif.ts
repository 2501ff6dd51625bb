// SARIF 2.1.0, for code scanning services.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import manifest from '../../../package.json' with { type: 'json' };
import { remembered } from '../../analysis/maps.ts';
import { RULE_IDS, RULES, type RuleId, type Severity } from '../../analysis/ruleIds.ts';
import { ancestors, isRepositoryRoot, isWithin, toPosix } from '../../project/paths.ts';
import { fingerprintOf } from '../baseline.ts';
import { rulePage } from '../explain.ts';
import { describeWarning, type Place, type PlacedFinding, type Report } from '../report.ts';
import { printableJson } from '../terminal.ts';
import { lineHasher } from './lineHash.ts';

const LEVELS: Readonly<Record<Severity, string>> = { hint: 'note', info: 'note', warning: 'warning', error: 'error' };

/** In a SARIF message, `{0}` is a placeholder and `[text](target)` a link. */
function messageOf(text: string): { text: string } {
  const unlinked = text.includes('](') ? text.replace(/[\\[\]]/g, '\\$&') : text;
  return { text: unlinked.replace(/[{}]/g, '$&$&') };
}

/** Code scanning reads paths from the root of the repository, wherever the check was run. */
function rootFor(files: readonly string[]): string {
  const repositoryOf = (entry: string): string | undefined =>
    [...ancestors(path.resolve(entry))].find(isRepositoryRoot);
  // A checkout made without git has no `.git`.
  const candidates = [repositoryOf('.'), repositoryOf(files[0] ?? '.'), process.env.GITHUB_WORKSPACE];
  const holdsAll = (root: string): boolean => files.every((file) => isWithin(root, path.resolve(file)));
  return candidates.find((root) => root && holdsAll(root)) ?? candidates[0] ?? process.cwd();
}

const fromRoot = (root: string, file: string): string => toPosix(path.relative(root, file));

function artifactOf(root: string, file: string): object {
  if (!isWithin(root, path.resolve(file))) return { uri: pathToFileURL(file).href };
  return { uri: fromRoot(root, file).split('/').map(encodeURIComponent).join('/') || '.', uriBaseId: '%SRCROOT%' };
}

function locationOf(root: string, { file, line, column, endLine, endColumn }: Place): object {
  const region = { startLine: line, startColumn: column, endLine, endColumn };
  return { physicalLocation: { artifactLocation: artifactOf(root, file), region } };
}

/** A link from a rule's page to another page of the manual, which leads nowhere from an alert. */
const MANUAL_LINK = /\[([^\]\n]+)\]\(([\w./-]+\.md)(?:#[\w-]*)?\)/g;
const LONGEST_DESCRIPTION = 1000;

function ruleOf(id: RuleId): object {
  const { summary, severity } = RULES[id];
  const page = rulePage(id);
  const [, opening = summary] = page.replace(MANUAL_LINK, '$1').split(/(?:\r?\n){2,}/);
  const markdown = page.replace(
    MANUAL_LINK,
    (_, text: string, target: string) => `${text} (\`${path.posix.join('unleak/docs/rules', target)}\`)`,
  );
  return {
    id,
    shortDescription: { text: summary },
    fullDescription: messageOf(opening.replaceAll('**', '').replace(/\s+/g, ' ').slice(0, LONGEST_DESCRIPTION)),
    help: { text: `${summary} Run "unleak explain ${id}" for examples.`, markdown },
    defaultConfiguration: { level: LEVELS[severity] },
  };
}

const hasherOf = remembered(lineHasher);

function resultsOf(root: string, findings: readonly PlacedFinding[]): object[] {
  const { createHash } = process.getBuiltinModule('node:crypto');
  const seen = new Map<string, number>();
  return findings.map((finding) => {
    const fingerprint = fingerprintOf({ ...finding, file: fromRoot(root, finding.file) });
    const hash = createHash('sha256').update(fingerprint).digest('hex').slice(0, 32);
    seen.set(hash, (seen.get(hash) ?? 0) + 1);
    return {
      ruleId: finding.rule,
      ruleIndex: RULE_IDS.indexOf(finding.rule),
      level: LEVELS[finding.severity],
      message: messageOf(finding.message),
      locations: [locationOf(root, finding)],
      relatedLocations: finding.related.map((remark, id) => ({
        id,
        ...locationOf(root, remark),
        message: messageOf(remark.message),
      })),
      partialFingerprints: {
        primaryLocationLineHash: hasherOf(finding.lines)(finding.line),
        'unleak/v1': `${hash}:${seen.get(hash)}`,
      },
    };
  });
}

export function formatSarif({ findings, skipped, warnings, failures }: Report): string {
  const root = rootFor([...findings, ...warnings, ...skipped].map(({ file }) => file));
  const notifications = [
    ...warnings.map((warning) => ({
      level: 'warning',
      message: messageOf(describeWarning(warning)),
      locations: [locationOf(root, warning)],
    })),
    ...skipped.map(({ file, reason }) => ({
      level: failures.includes(reason) ? 'error' : 'warning',
      message: messageOf(`Skipped: ${reason}`),
      locations: [{ physicalLocation: { artifactLocation: artifactOf(root, file) } }],
    })),
  ];
  const run = {
    tool: { driver: { name: 'unleak', version: manifest.version, rules: RULE_IDS.map(ruleOf) } },
    invocations: [{ executionSuccessful: failures.length === 0, toolExecutionNotifications: notifications }],
    originalUriBaseIds: { '%SRCROOT%': { uri: pathToFileURL(path.join(root, '/')).href } },
    columnKind: 'utf16CodeUnits',
    results: resultsOf(root, findings),
  };
  const log = { $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] };
  return printableJson(log);
}
