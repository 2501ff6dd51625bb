// The fixes for one analysed file, held against what its project can compile and run.
import type { Finding } from '../../analysis/findings.ts';
import type { FileContext, Proposal } from '../../codeActions/action.ts';
import { ACTIONS, MENDS } from '../../codeActions/actions/index.ts';
import { attempt, type Refused, type Rewrite } from '../../codeActions/attempt.ts';
import { importEdits } from '../../codeActions/edit/imports.ts';
import type { Style, StyleChoice } from '../../codeActions/style.ts';
import { importInScript, leavesScripts } from '../components/edits.ts';
import type { TextEdit } from '../results.ts';
import { abilitiesOf, type Abilities, type Support } from '../toolchain/abilities.ts';
import { filesShowing } from '../toolchain/signs.ts';
import type { AnalyzedFile, Workspace } from '../workspace.ts';
import { hasHelper, helperFor, type HelperFile } from './helperFile.ts';
import { withDisposableLib } from './libEdit.ts';

export interface Candidate {
  readonly proposal: Proposal;
  /** The place of its action in the order of preference. */
  readonly rank: number;
  readonly goesFirst: boolean;
}

export type Outcome = Candidate & {
  readonly style: Style;
  /** It is refused because the project cannot compile or run the style. */
  readonly isLacking?: true;
  /** The helper's file, where `auto` would have to add it. Only a person's choice does that. */
  readonly adds?: string;
} & (Rewrite | Refused);
export type Fix = Outcome & Rewrite;

export function isFix(outcome: Outcome): outcome is Fix {
  return 'edits' in outcome;
}

export class Fixer {
  readonly context: FileContext;
  #helper: HelperFile | undefined;
  readonly #textOf = (file: string): string | undefined => this.planned.get(file) ?? this.workspace.textOf(file);

  constructor(
    private readonly workspace: Workspace,
    readonly analyzed: AnalyzedFile,
    /** New files that fixes to other files will add. */
    private readonly planned: ReadonlyMap<string, string> = new Map(),
  ) {
    const { file, facts, findings, resources } = analyzed;
    const target = {
      hasNode: (since: readonly string[]) => this.#abilities.hasNode(since),
      majorOf: (name: string) => this.#abilities.majorOf(name),
      hasSymbols: () => this.#abilities.symbols.has === 'yes' && !this.#abilities.lacksTypes.has('using'),
      hasEsbuild: () => this.#abilities.hasEsbuild,
      setsContext: () => filesShowing(analyzed.program, 'contextSetter').length > 0,
      wantsEveryReturn: () => analyzed.userOptions.noImplicitReturns === true,
      helperSpecifier: () => this.#helperFile.specifier,
    };
    this.context = { file, facts, findings, resources, target };
  }

  candidates(finding: Finding): Candidate[] {
    return ACTIONS.flatMap((action, rank) => {
      const proposal = action(this.context, finding);
      return proposal ? { proposal, rank, goesFirst: MENDS.has(action) } : [];
    });
  }

  /** What the fix loop may choose from, the best first. A fallback must not hide that a chosen style cannot run. */
  outcomes(finding: Finding, choice: StyleChoice): Outcome[] {
    const all = this.candidates(finding).map((candidate) => this.outcome(candidate, choice));
    const isLacking = all.some((outcome) => outcome.isLacking);
    const cost = (outcome: Outcome): number => {
      if (!isFix(outcome)) return 16;
      const faults = [
        outcome.adds,
        outcome.grade.safety !== 'safe',
        choice === 'auto' && outcome.flaw,
        choice === 'auto' && outcome.isOversized,
      ];
      return faults.reduce((sum, fault) => 2 * sum + (fault ? 1 : 0), 0);
    };
    return all.filter(({ proposal }) => !(isLacking && proposal.fallback)).sort((a, b) => cost(a) - cost(b));
  }

  outcome(candidate: Candidate, choice: StyleChoice): Outcome {
    if (choice === 'auto') return this.#automatic(candidate);
    const outcome = this.#attempt(candidate, choice);
    const lack = isFix(outcome) && this.#supportFor(outcome).find(({ has }) => has === 'no');
    return lack ? { ...candidate, style: choice, title: outcome.title, reason: lack.why, isLacking: true } : outcome;
  }

  /** `using` on proof that the project has all that the result needs, and otherwise the helper. */
  #automatic(candidate: Candidate): Outcome {
    const { using, lacksTypes } = this.#abilities;
    const modern = using.has === 'yes' ? this.#attempt(candidate, 'using') : undefined;
    const isProven = (fix: Fix): boolean =>
      this.#supportFor(fix).every(({ has }) => has === 'yes') && ![...fix.needs].some((need) => lacksTypes.has(need));
    if (modern && isFix(modern) && isProven(modern)) return modern;
    const outcome = this.#attempt(candidate, 'scope');
    const isNew = isFix(outcome) && outcome.needs.has('helper') && !hasHelper(this.analyzed, this.#textOf);
    return isNew ? { ...outcome, adds: this.#helperFile.file } : outcome;
  }

  #attempt(candidate: Candidate, style: Style): Outcome {
    const result = attempt(this.context, candidate.proposal, style, candidate.rank);
    if ('edits' in result && leavesScripts(this.analyzed.file, result.edits))
      return { ...candidate, style, title: result.title, reason: 'it would reach outside the script block' };
    const isBroken = this.analyzed.syntaxErrors.length > 0;
    return {
      ...candidate,
      style,
      ...(isBroken ? { title: result.title, reason: 'the file has syntax errors' } : result),
    };
  }

  #supportFor({ needs }: Fix): Support[] {
    return [...needs].flatMap((need) => (need === 'helper' ? [] : this.#abilities[need]));
  }

  /** The edits of fixes that do not overlap, with the imports that they need, sorted. */
  editsOf(fixes: readonly Fix[]): TextEdit[] {
    const imports = importEdits(
      this.analyzed.file,
      fixes.flatMap((fix) => fix.imports),
    ).map((edit) => importInScript(this.analyzed.file, edit, fixes.find((fix) => fix.imports.length > 0)?.edits[0]));
    return [...imports, ...fixes.flatMap((fix) => fix.edits)].sort((a, b) => a.start - b.start || a.end - b.end);
  }

  /** The new texts of the other files that these fixes need: the helper, and the tsconfig with a longer `lib`. */
  supportOf(fixes: readonly Fix[]): Map<string, string> {
    const { tsconfig, userOptions } = this.analyzed;
    const needs = fixes.flatMap((fix) => [...fix.needs]);
    const texts = new Map<string, string>();
    const helper = needs.includes('helper') ? this.#helperFile : undefined;
    if (helper?.text !== undefined) texts.set(helper.file, helper.text);
    if (
      tsconfig !== undefined &&
      needs.some((need) => this.#abilities.lacksTypes.has(need === 'symbols' ? 'using' : need))
    ) {
      texts.set(tsconfig, withDisposableLib(this.workspace.textOf(tsconfig) ?? '{}', userOptions));
    }
    return texts;
  }

  get #abilities(): Abilities {
    return abilitiesOf(this.analyzed);
  }

  get #helperFile(): HelperFile {
    return (this.#helper ??= helperFor(this.analyzed, this.#textOf));
  }
}
