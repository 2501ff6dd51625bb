export type Grade =
  | { readonly safety: 'safe' }
  /** `unsafe` needs `--unsafe`. `manual` is as likely to do harm as good, so only a person applies it. */
  | { readonly safety: 'unsafe' | 'manual'; readonly caution: string };

export const SAFE: Grade = { safety: 'safe' };

export function unsafe(caution: string): Grade {
  return { safety: 'unsafe', caution };
}
