/** Gives the value of a key, and makes it if it is not kept. Callers of one key share one making. */
export type Cache<Value> = (key: string, make: () => Promise<Value>) => Promise<Value>;

/** Keeps the values used last, up to `most` in all by `sizeOf`, and always the latest. A failure is not kept. */
export function createCache<Value>(most: number, sizeOf: (value: Value) => number = () => 1): Cache<Value> {
  const entries = new Map<string, { readonly value: Promise<Value>; size: number }>();
  let total = 0;

  function trim(spared: string): void {
    for (const [key, { size }] of entries) {
      if (total <= most) return;
      if (key === spared || size === 0) continue;
      entries.delete(key);
      total -= size;
    }
  }

  return (key, make) => {
    const known = entries.get(key);
    const entry = known ?? { value: make(), size: 0 };
    entries.delete(key);
    entries.set(key, entry);
    if (known) return entry.value;
    entry.value.then(
      (value) => {
        entry.size = Math.max(1, sizeOf(value));
        total += entry.size;
        trim(key);
      },
      () => entries.delete(key),
    );
    return entry.value;
  };
}
