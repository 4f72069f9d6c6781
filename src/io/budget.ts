/** Counts bytes in flight. A producer waits for `room` before it makes more. */
export interface Budget {
  take(bytes: number): void;
  release(bytes: number): void;
  /** Resolves when less than the limit is in flight, so that one item of any size can always pass. */
  room(): Promise<void>;
  /** Resolves when nothing is in flight. */
  empty(): Promise<void>;
  /** Rejects every wait, now and later. */
  fail(error: Error): void;
}

export function createBudget(limit: number): Budget {
  let used = 0;
  let failure: Error | undefined;
  let waiting: (() => void)[] = [];

  function wake(): void {
    const woken = waiting;
    waiting = [];
    for (const resolve of woken) resolve();
  }

  async function below(level: number): Promise<void> {
    while (used >= level && !failure) await new Promise<void>((resolve) => waiting.push(resolve));
    if (failure) throw failure;
  }

  return {
    take(bytes): void {
      used += bytes;
    },
    release(bytes): void {
      used -= bytes;
      wake();
    },
    room: () => below(limit),
    empty: () => below(1),
    fail(error): void {
      failure ??= error;
      wake();
    },
  };
}

/** About what plain data takes in memory. Never 0, so that empty items are bounded too. */
export function bytesOf(value: unknown): number {
  const OVERHEAD = 16;
  if (ArrayBuffer.isView(value)) return OVERHEAD + value.byteLength;
  if (typeof value === 'string') return OVERHEAD + Buffer.byteLength(value);
  if (typeof value !== 'object' || value === null) return OVERHEAD;
  let bytes = OVERHEAD;
  for (const item of Array.isArray(value) ? value : Object.values(value))
    bytes += typeof item === 'number' ? OVERHEAD : bytesOf(item);
  return bytes;
}
