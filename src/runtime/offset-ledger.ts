// Knows how far each partition may be committed: up to the first message that some result, not yet
// handed to the sink, depends on.

export interface OffsetLedger {
  /** A message has been dealt with: it is held below, or nothing more will come of it. */
  passed(partition: number, offset: number): void;
  /** Stream `id` has been given frame `index`, which came at this offset. */
  hold(id: number, index: number, partition: number, offset: number): void;
  /** The stream's frames below `index` have given all their results. */
  settle(id: number, index: number): void;
  /** One frame of the stream will give no result. */
  discard(id: number, index: number): void;
  /** The stream has given all its results. */
  release(id: number): void;
  /** By partition, the offset that a restart must read from. */
  safeOffsets(): Map<number, number>;
  /** Forgets the partitions, which now belong to another member. */
  clear(): void;
}

export function createOffsetLedger(): OffsetLedger {
  const next = new Map<number, number>();
  const held = new Map<number, { readonly partition: number; frames: { index: number; offset: number }[] }>();

  function keep(id: number, wanted: (index: number) => boolean): void {
    const stream = held.get(id);
    if (stream) stream.frames = stream.frames.filter(({ index }) => wanted(index));
  }

  return {
    passed: (partition, offset) => void next.set(partition, offset + 1),
    hold(id, index, partition, offset): void {
      const stream = held.get(id) ?? { partition, frames: [] };
      stream.frames.push({ index, offset });
      held.set(id, stream);
    },
    settle: (id, index) => keep(id, (own) => own >= index),
    discard: (id, index) => keep(id, (own) => own !== index),
    release: (id) => void held.delete(id),
    safeOffsets(): Map<number, number> {
      const safe = new Map(next);
      for (const { partition, frames } of held.values()) {
        if (frames.length > 0) safe.set(partition, Math.min(safe.get(partition) ?? Infinity, frames[0].offset));
      }
      return safe;
    },
    clear(): void {
      next.clear();
      held.clear();
    },
  };
}
