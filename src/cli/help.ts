import type { CommandName } from './arguments.ts';

const EXIT_CODES = `Exit codes:
  0  no warning or error remains
  1  some do
  2  Unleak could not do the job
`;

const SEVERITY_OPTION = '--min-severity LEVEL    hint, info (default), warning or error';

const PATTERNS = 'A path may be a pattern in quotes, such as "src/**/*.ts".';

const GENERAL = `Unleak finds unreleased resources and try/finally towers in TypeScript and JavaScript.

Usage:
  unleak check [paths]    report findings
  unleak fix [paths]      rewrite them
  unleak explain [RULE]   show a rule's page, or list the rules
  unleak why FILE:LINE    say why a line is, or is not, reported
  unleak lsp --stdio      run the language server
  unleak --version

"unleak COMMAND --help" lists a command's options. Project settings go in unleak.json.

${EXIT_CODES}`;

const BY_COMMAND: Readonly<Record<CommandName, string>> = {
  check: `Usage: unleak check [paths] [options]

Reports the findings in these files and folders (default: the current folder).
${PATTERNS}

Options:
  --format FORMAT         text (default), json, sarif or github
  ${SEVERITY_OPTION}
  --baseline FILE         leave out the findings that FILE records
  --write-baseline FILE   record the present findings in FILE

${EXIT_CODES}`,
  fix: `Usage: unleak fix [paths] [options]

Rewrites the findings in these files and folders (default: the current folder).
${PATTERNS}

Options:
  --style STYLE           auto, using, stack or scope (default: from unleak.json, else auto)
  --unsafe                also apply fixes that could change what the program does
  --dry-run               print a diff and write nothing
  --rule ID               fix this rule only, also where the fix is clumsy; may be repeated
  ${SEVERITY_OPTION}

${EXIT_CODES}`,
  explain: `Usage: unleak explain [RULE]

Shows what a rule reports and how to mend it. With no rule, lists them all.
`,
  why: `Usage: unleak why FILE:LINE

Prints the findings on a line, and for each other call on it the reasons why it is not reported.
`,
  lsp: `Usage: unleak lsp --stdio

Runs the language server on standard input and output, for an editor to start.
`,
};

export function helpFor(command: CommandName | undefined): string {
  return command ? BY_COMMAND[command] : GENERAL;
}
