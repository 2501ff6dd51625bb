import libraries from './catalog/libraries.json' with { type: 'json' };
import node from './catalog/node.json' with { type: 'json' };
import views from './catalog/views.json' with { type: 'json' };
import vscode from './catalog/vscode.json' with { type: 'json' };
import web from './catalog/web.json' with { type: 'json' };
import type { ReleaseForm } from '../facts.ts';
import { append, cached } from '../maps.ts';
import type { CatalogEntry, ReleaseEntry } from './catalogEntry.ts';
import { isOwnPackage, isThroughPart, type Kind } from './kind.ts';
import { isInPackage, type Module } from './modules.ts';
import { anyOf, namePattern } from './nameSet.ts';

export const BUILT_IN = [...node, ...web, ...libraries, ...views, ...vscode] as readonly CatalogEntry[];

/** A declared function, member or type, as the catalog names it. */
export interface Declared {
  readonly name: string;
  /** The class, interface or namespace that it is a member of. */
  readonly owner?: string | undefined;
  readonly modules: readonly Module[];
}

interface Row {
  readonly kind: Kind;
  readonly types: readonly string[];
  readonly acquire: RegExp;
  readonly builtIn: boolean;
}

function formOf(release: ReleaseEntry): ReleaseForm {
  if (typeof release === 'string') return { via: 'method', name: release, async: false };
  const async = release.async ?? false;
  const common = {
    async,
    effect: release.effect,
    canFail: ('canFail' in release ? release.canFail : undefined) ?? async,
  };
  if ('call' in release) return { ...common, via: 'call' };
  const extraArguments = release.arguments;
  if ('method' in release) return { ...common, via: 'method', name: release.method, extraArguments };
  return { ...common, via: 'function', name: release.function, module: release.module, extraArguments };
}

function rowOf(entry: CatalogEntry, builtIn: boolean): Row {
  const { disposal } = entry;
  const failing = new Set<ReleaseForm>();
  const releases = entry.release.map((release) => {
    const form = formOf(release);
    if ((typeof release === 'object' && 'canFail' in release ? release.canFail : undefined) ?? form.async)
      failing.add(form);
    return form;
  });
  return {
    kind: {
      label: entry.name,
      source: 'catalog',
      releases,
      onFailure: entry.onFailure?.map(formOf),
      disposal: disposal && { sameAs: disposal.sameAs, since: disposal.since ? [disposal.since].flat() : undefined },
      traits: entry,
      evidence: 'declared',
      packages: [entry.package].flat(),
      failing,
    },
    types: entry.types ?? [],
    acquire: namePattern(entry.acquire),
    builtIn,
  };
}

const lastName = (path: string): string => path.replace(/^.*[. ]/, '');
const covers = (row: Row, modules: readonly Module[]): boolean => isOwnPackage(row.kind, modules);

const builtInRows: readonly Row[] = BUILT_IN.map((entry) => rowOf(entry, true));

export class Catalog {
  private readonly ownRows: readonly Row[];
  private readonly rows: readonly Row[];
  private readonly generatedRows: readonly Row[];
  private readonly rowsByModules = new Map<string, readonly Row[]>();
  /** By the name of a function that releases their kind. */
  private readonly rowsByReleaser = new Map<string, Row[]>();
  private readonly acquiringNames: RegExp;
  private readonly releasingNames: ReadonlySet<string>;
  /** Finds, in source text, a call that may acquire a number, string or function. */
  readonly untypedAcquisition: RegExp;

  constructor(own: readonly CatalogEntry[]) {
    const entries = [...own, ...BUILT_IN];
    const namesOf = (list: readonly CatalogEntry[]): string[] => list.flatMap((entry) => entry.acquire.map(lastName));
    this.ownRows = own.map((entry) => rowOf(entry, false));
    this.rows = [...this.ownRows, ...builtInRows];
    this.generatedRows = this.rows.filter((row) => row.kind.traits.generated);
    this.acquiringNames = namePattern(namesOf(entries));
    const untyped = anyOf(namesOf(entries.filter((entry) => !entry.types)));
    this.untypedAcquisition = new RegExp(`\\b${untyped}\\(`);
    for (const row of this.rows) {
      const names = row.kind.releases.flatMap((form) => (form.via === 'function' ? lastName(form.name) : []));
      for (const name of new Set(names)) append(this.rowsByReleaser, name, row);
    }
    const forms = this.rows.flatMap((row) => row.kind.releases);
    this.releasingNames = new Set(
      forms.flatMap((form) => (form.via === 'call' || isThroughPart(form) ? [] : lastName(form.name))),
    );
  }

  /** Cheap tests by spelling, which say whether the compiler is worth asking. */
  mayAcquire(name: string): boolean {
    return this.acquiringNames.test(name);
  }

  mayRelease(name: string): boolean {
    return this.releasingNames.has(name);
  }

  /** `new X` is looked up under the name `new X`. */
  acquiredBy({ name, owner, modules }: Declared): Kind | undefined {
    const path = owner ? `${owner}.${name}` : name;
    return this.rowsFor(modules).find((row) => row.acquire.test(path))?.kind;
  }

  /** The kind that `new NAME` gives wherever that class is declared. */
  generatedAs(name: string): Kind | undefined {
    return this.generatedRows.find((row) => row.acquire.test(`new ${name}`))?.kind;
  }

  ofType({ name, modules }: Declared): Kind | undefined {
    return this.rowsFor(modules).find((row) => row.types.includes(name))?.kind;
  }

  /** The kinds that a function releases when it is given one, each with that form of release. */
  releasedBy({ name, modules }: Declared): { kind: Kind; form: ReleaseForm }[] {
    return (this.rowsByReleaser.get(name) ?? []).flatMap((row) => {
      const form = row.kind.releases.find((release) => {
        if (release.via !== 'function' || lastName(release.name) !== name) return false;
        const { module } = release;
        return module?.startsWith('node:') ? modules.some((other) => isInPackage(other, module)) : covers(row, modules);
      });
      return form ? [{ kind: row.kind, form }] : [];
    });
  }

  /** Whether the built-in entries list all that needs release in these modules, so that types alone do not count. */
  isCompleteFor(modules: readonly Module[]): boolean {
    return (
      modules.some((module) => module.home === 'platform') ||
      this.rowsFor(modules).some((row) => row.builtIn && !row.kind.traits.partial)
    );
  }

  throwsIn(modules: readonly Module[]): boolean {
    return this.rowsFor(modules).some((row) => row.kind.traits.throws);
  }

  private rowsFor(modules: readonly Module[]): readonly Row[] {
    const key = modules.map(({ id }) => id).join('\n');
    // No built-in entry is about the project's own files, which are most of those asked about.
    const rows = modules.every(({ home }) => home === 'project') ? this.ownRows : this.rows;
    return cached(this.rowsByModules, key, () => rows.filter((row) => covers(row, modules)));
  }
}
