/** Saved states by operator name. Each is plain data: objects, arrays, numbers and typed arrays. */
export type Snapshot = Readonly<Record<string, unknown>>;

/** Where the stateful operators of one subscription find their saved state, and offer their present one. */
export interface Checkpoint {
  /** Offers `save` under a name of its own, and returns what was saved under that name before. */
  attach(name: string, save: () => unknown): unknown;
  detach(name: string): void;
  /** The same checkpoint, with every name prefixed: for a branch that repeats another's operators. */
  within(branch: string): Checkpoint;
  /** Operators are synchronous, so between two inputs this is the state of the whole pipe. */
  save(): Snapshot;
}

export function createCheckpoint(restored: Snapshot = {}): Checkpoint {
  return checkpointOver(new Map(Object.entries(restored)));
}

/** Each saved state is handed out once, and is then let go. */
function checkpointOver(restored: Map<string, unknown>): Checkpoint {
  const savers = new Map<string, () => unknown>();
  const scope = (prefix: string): Checkpoint => ({
    attach(name, save): unknown {
      if (savers.has(prefix + name)) throw new Error(`two operators keep their state as "${prefix}${name}"`);
      savers.set(prefix + name, save);
      const saved = restored.get(prefix + name);
      restored.delete(prefix + name);
      return saved;
    },
    detach: (name) => void savers.delete(prefix + name),
    within: (branch) => scope(`${prefix}${branch}/`),
    save: () => Object.fromEntries([...savers].map(([name, save]) => [name, save()])),
  });
  return scope('');
}
