// What people write when they mean `unleak-ignore`.

/** A quick test of a whole file. */
export const MENTIONS_UNLEAK: RegExp = /un-?leak/i;

/** The first word of a comment: `unleak-ignore-next-line`, `unleak-disable`, `@unleak:ignore`. */
export const MARKER_LIKE: RegExp =
  /(?:\/\/|\/\*+)[\s*]*(@?un-?leak(?:[-_]\w[\w-]*|[: ]*(?:ignore|disable|suppress|skip|allow|off)\b[\w-]*))/gi;

export const MEANS_IGNORE: RegExp = /ign|disable|suppress|skip|allow|off|expect/i;
