import assert from 'node:assert/strict';
import { listingOf, summaryOf } from '../../src/extension/results/listing.ts';
import { reportOf } from '../../src/extension/results/report.ts';

describe('the results of a scan', () => {
  const range = { start: { line: 0, character: 0 }, end: { line: 0, character: 1 } };
  const files = (['hint', 'info', 'warning'] as const).map((severity) => ({
    uri: `file:///${severity}.ts`,
    path: `${severity}.ts`,
    state: 'checked' as const,
    findings: [{ rule: 'leak-on-throw' as const, severity, message: 'It leaks.', range }],
    skipped: [],
    problems: severity === 'hint' ? ['Cannot find `pg`.'] : [],
  }));

  it('begin with the warnings, and end with the set-up problems', () => {
    const { text } = reportOf(listingOf(files, 'info'), '');
    assert.deepEqual(text.match(/^## .*/gm), ['## warning.ts', '## info.ts', '## Set-up problems']);
  });

  it('count the hints that they do not show', () => {
    assert.match(summaryOf(listingOf(files, 'info')), /^2 findings in 2 files\..* 1 hint not shown/);
    assert.doesNotMatch(summaryOf(listingOf(files, 'hint')), /not shown/);
  });
});
