/** The job cannot be done, for a cause that the message names and the user can mend. */
export class UserError extends Error {}

/** One file cannot be analysed. The message is the reason, and other files are not affected. */
export class SkipError extends Error {
  /** Unleak or the compiler has failed on it, as opposed to leaving it out by design. */
  readonly isFailure: boolean;

  constructor(reason: string, { isFailure = false }: { readonly isFailure?: boolean } = {}) {
    super(reason);
    this.isFailure = isFailure;
  }
}

/** The compiler process has gone. The workspace starts another for the next request. */
export class CompilerDiedError extends Error {
  /** The file or program that it was working on, as a key. */
  readonly subject: string | undefined;

  constructor(message: string, subject?: string, cause?: unknown) {
    super(message, { cause });
    this.subject = subject;
  }
}

/** The compiler has been killed for passing a limit. The message is a reason to skip the subject. */
export class CompilerStoppedError extends CompilerDiedError {
  /** A new compiler would pass the limit too. */
  readonly isSure: boolean;

  constructor(message: string, subject: string | undefined, isSure: boolean) {
    super(message, subject);
    this.isSure = isSure;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const SYSTEM_ERRORS: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EEXIST: 'it already exists',
  EFBIG: 'the file is too large',
  EISDIR: 'it is a folder',
  ELOOP: 'its symbolic links form a loop',
  ENOENT: 'no such file or folder',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'no such file or folder',
  EROFS: 'the file system is read-only',
};

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** A file system error in plain words, without the path that the caller names anyway. */
export function causeOf(error: unknown): string {
  return SYSTEM_ERRORS[codeOf(error) ?? ''] ?? messageOf(error);
}
