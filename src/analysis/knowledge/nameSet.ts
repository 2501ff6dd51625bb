/** Some names, however they are given. A missing name is in none. */
export interface NameSet {
  has(name: string | undefined): boolean;
}

export function exactly(...names: readonly string[]): NameSet {
  return new Set<string | undefined>(names);
}

/** It keeps its last answer, as some are asked about a file's whole text for each resource in that file. */
export function matching(pattern: RegExp): NameSet {
  let last: string | undefined;
  let answer = false;
  return {
    has(name) {
      if (name !== last) answer = name !== undefined && pattern.test(name);
      last = name;
      return answer;
    },
  };
}

export function either(...sets: readonly NameSet[]): NameSet {
  return { has: (name) => sets.some((set) => set.has(name)) };
}

/** The source of a pattern for any one of the names; `*` stands for any part of one name. */
export function anyOf(names: readonly string[]): string {
  const parts = names.map((name) => name.replace(/[^\w *]/g, '\\$&').replaceAll('*', '[\\w$]*'));
  return parts.length > 0 ? `(?:${parts.join('|')})` : '(?!)';
}

/** Matches any of the names whole. */
export function namePattern(names: readonly string[]): RegExp {
  return new RegExp(`^${anyOf(names)}$`);
}
