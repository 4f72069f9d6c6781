/** A config, or part of one, before it is checked. */
export type Layer = Readonly<Record<string, unknown>>;

export function isLayer(value: unknown): value is Layer {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function overlay(under: unknown, over: unknown): unknown {
  if (over === undefined) return under;
  if (!isLayer(under) || !isLayer(over)) return over;
  // The options of one method mean nothing to another.
  if (under.method !== undefined && over.method !== undefined && under.method !== over.method) return over;
  const keys = new Set([...Object.keys(under), ...Object.keys(over)]);
  return Object.fromEntries([...keys].map((key) => [key, overlay(under[key], over[key])]));
}

/** Merges configs key by key. Later ones win. */
export function layered(...layers: readonly (Layer | undefined)[]): Layer {
  return layers.reduce<unknown>(overlay, {}) as Layer;
}
