/** Uniform on [0, 1). */
export type Random = () => number;

/** Murmur3's finaliser: every input bit reaches every output bit. The result is signed, which V8 need not box. */
function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/**
 * A scrambled counter, started from any number of whole-number seeds. Stored embeddings depend on
 * this exact sequence, so it must never change.
 */
export function seededRandom(...seeds: number[]): Random {
  const GOLDEN_STEP = 0x9e3779b9;
  const key = seeds.reduce((mixed, seed) => scramble(mixed + GOLDEN_STEP) ^ seed, 0);
  let counter = scramble(key);
  return () => {
    counter = (counter + GOLDEN_STEP) | 0;
    return (scramble(scramble(counter) ^ key) >>> 0) / 2 ** 32;
  };
}

/** `count` different whole numbers below `total`, in random order. */
export function drawIndices(total: number, count: number, random: Random): Uint32Array {
  const indices = new Uint32Array(total);
  for (let i = 0; i < total; i++) indices[i] = i;
  const drawn = Math.min(count, total);
  for (let i = 0; i < drawn; i++) {
    const j = i + Math.floor(random() * (total - i));
    const chosen = indices[j];
    indices[j] = indices[i];
    indices[i] = chosen;
  }
  return indices.slice(0, drawn);
}

/** A standard normal value (Box and Muller 1958). */
export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
