// What is refused before memory is taken for it. docs/inputs.md states each of these.
const MIB = 2 ** 20;

export const LIMITS = {
  /** In a frame or an image: 16384 x 16384, or eight 8K frames. */
  pixels: 2 ** 28,
  /** In a radar scene's file: forty Sentinel-1 scenes. */
  scenePixels: 2 ** 34,
  /** An image's file, and a row of a TIFF's compressed blocks, are held whole. */
  wholeBytes: 2047 * MIB,
  /** In one video file. */
  tracks: 1000,
  configBytes: 16 * MIB,
  /** A manifest, a file of signals or a GeoJSON mask. */
  textBytes: 256 * MIB,
  /** Levels of a config or a GeoJSON mask. */
  nesting: 32,
  /** Copies that one YAML anchor may expand to. */
  aliases: 10_000,
} as const;

export const TOO_DEEP = `it is nested more than ${LIMITS.nesting} levels deep`;

export const inMebibytes = (bytes: number): string => `${Math.round(bytes / MIB)} MiB`;

/** Returns `tree`, or throws if it is too deep, as one that holds itself is. */
export function withinNesting<Tree>(tree: Tree): Tree {
  let level = new Set<unknown>([tree]);
  for (let depth = 0; level.size > 0; depth++) {
    if (depth > LIMITS.nesting) throw new Error(TOO_DEEP);
    const below = new Set<unknown>();
    for (const node of level)
      if (typeof node === 'object' && node !== null)
        for (const child of Object.values(node)) if (typeof child === 'object') below.add(child);
    level = below;
  }
  return tree;
}
