/** The caller asked for something that can't be done: a wrong flag, config key or model. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** One input could not be read, or only in part. Other inputs are not affected. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

const SYSTEM_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is a file, not a folder',
  EEXIST: 'a file of that name is in the way',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be larger than this disk or account allows',
  ENAMETOOLONG: 'the name is too long',
  EROFS: 'the file system is read-only',
  ELOOP: 'its links form a loop',
};

/** The cause of anything thrown, on one line. */
export function causeOf(error: unknown): string {
  const { code, message, path } = (error ?? {}) as { code?: unknown; message?: unknown; path?: unknown };
  // Node lists such a name with a replacement character, and then can't open it.
  if (code === 'ENOENT' && String(path).includes('\ufffd')) return 'its name is not valid UTF-8; rename it';
  const cause = SYSTEM_CAUSES[String(code)] ?? String(message ?? error);
  return cause.trim().replace(/\s*\n\s*/g, '; ');
}
