// Where the project mentions a name. Each search costs the compiler a look at every file's imports.
import { ModifierFlags, SyntaxKind, isClassLikeDeclaration, isStringLiteralLikeNode, type Node } from 'typescript/ast';
import type { Project } from 'typescript/sync';
import type { LocalEdit } from '../edits/localEdit.ts';
import { cached } from '../maps.ts';
import { hasModifier } from '../syntax/nodes.ts';
import { Namesakes, type IsWanted } from './namesakes.ts';

function isStatic(member: Node): boolean {
  return member.kind === SyntaxKind.ClassStaticBlockDeclaration || hasModifier(member, ModifierFlags.Static);
}

export class References {
  private readonly byName = new Map<Node, readonly Node[]>();
  private readonly namesakes: Namesakes;
  private readonly unwanted = new WeakMap<IsWanted, Map<Node, boolean>>();

  constructor(
    private readonly project: Project,
    textOf: (file: string) => string | undefined,
  ) {
    this.namesakes = new Namesakes(project.program, textOf);
  }

  to(name: Node, isWanted?: IsWanted): readonly Node[] {
    if (!isWanted) return this.search(name);
    const known = cached(this.unwanted, isWanted, () => new Map<Node, boolean>());
    const isVain = !this.byName.has(name) && cached(known, name, () => !this.namesakes.mayInclude(name, isWanted));
    return isVain ? [] : this.search(name).filter(isWanted);
  }

  private search(name: Node): readonly Node[] {
    return cached(this.byName, name, () =>
      this.project.languageService
        .getReferencedSymbolsForNode(name, name.getStart())
        .flatMap(({ references }) => references.flatMap((handle) => handle.resolve() ?? [])),
    );
  }

  /** Takes over the searches for what the edited code does not name, by its own name or another. */
  inherit(previous: References, { twinOf, touches }: LocalEdit): void {
    for (const [old, found] of previous.byName) {
      const name = twinOf(old);
      const twins = found.flatMap((mention) => twinOf(mention) ?? []);
      if (!name || twins.length < found.length) continue;
      const spellings = new Set(
        [name, ...twins].map((one) => (isStringLiteralLikeNode(one) ? one.text : one.getText())),
      );
      // In a static member, `this` is a mention of the class.
      const isThisToo = isClassLikeDeclaration(name.parent) && name.parent.members.some(isStatic);
      if (![...spellings].some(touches) && !(isThisToo && touches('this'))) this.byName.set(name, twins);
    }
  }
}
