export const SEVERITIES = ['hint', 'info', 'warning', 'error'] as const;
export type Severity = (typeof SEVERITIES)[number];

export function isAtLeast(severity: Severity, least: Severity): boolean {
  return SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(least);
}

export interface RuleInfo {
  readonly severity: Severity;
  readonly summary: string;
}

export const RULES = {
  'unreleased-resource': { severity: 'warning', summary: 'A resource is not released on some normal path.' },
  'leak-on-throw': { severity: 'warning', summary: 'A throw, rejection or abandoned yield skips the release.' },
  'unreleased-field': { severity: 'warning', summary: 'A class acquires a resource and does not release it.' },
  'mismatched-release': {
    severity: 'warning',
    summary: 'A removal cannot match the listener or timer that it is for.',
  },
  'use-after-release': { severity: 'warning', summary: 'A resource is used after its release.' },
  'borrowed-release': { severity: 'warning', summary: 'Code releases a resource that it does not own.' },
  'skipped-cleanup': { severity: 'info', summary: 'One failing release skips later ones.' },
  'unawaited-release': { severity: 'info', summary: 'The promise of an asynchronous release is dropped.' },
  'masked-error': { severity: 'info', summary: 'A throw or return in a finally block hides the first error.' },
  'finally-tower': { severity: 'info', summary: 'Clean-up is nested two or more levels deep.' },
  'prefer-using': { severity: 'hint', summary: 'A try/finally says what a using declaration says.' },
  'unused-ignore': { severity: 'hint', summary: 'An unleak-ignore comment hides no finding.' },
} as const satisfies Record<string, RuleInfo>;

export type RuleId = keyof typeof RULES;
export const RULE_IDS = Object.keys(RULES) as readonly RuleId[];

export function isRuleId(text: string): text is RuleId {
  return Object.hasOwn(RULES, text);
}
