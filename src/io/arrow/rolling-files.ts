import { bytesOf } from '../budget.js';

export interface FileLimits {
  readonly maxBytes: number;
  readonly maxSeconds: number;
}

/** Gathers items by key, and writes each key's as one file when they are large or old enough. */
export interface RollingFiles<Item> {
  /** Resolves once no file is waiting to be written, so that a slow disk holds the caller back. */
  add(key: string, item: Item, bytes?: number): Promise<void>;
  /** Writes what one key has gathered, or all of them. */
  flush(key?: string): Promise<void>;
}

export function rollingFiles<Item>(
  { maxBytes, maxSeconds }: FileLimits,
  write: (key: string, items: Item[]) => Promise<void>,
): RollingFiles<Item> {
  const gathered = new Map<string, { items: Item[]; bytes: number; timer: NodeJS.Timeout }>();
  let writing: Promise<void> = Promise.resolve();
  let failure: unknown;

  function roll(key: string): void {
    const file = gathered.get(key);
    if (!file) return;
    gathered.delete(key);
    clearTimeout(file.timer);
    // One table that can't be written must not cost the others their rows.
    writing = writing
      .then(() => write(key, file.items))
      .catch((error: unknown) => {
        failure ??= error;
      });
  }

  async function written(): Promise<void> {
    await writing;
    if (failure) throw failure;
  }

  return {
    add(key, item, bytes = bytesOf(item)): Promise<void> {
      const file = gathered.get(key) ?? {
        items: [],
        bytes: 0,
        timer: setTimeout(roll, 1000 * maxSeconds, key).unref(),
      };
      gathered.set(key, file);
      file.items.push(item);
      file.bytes += bytes;
      if (file.bytes >= maxBytes) roll(key);
      return written();
    },
    flush(only): Promise<void> {
      for (const key of only === undefined ? [...gathered.keys()] : [only]) roll(key);
      return written();
    },
  };
}
