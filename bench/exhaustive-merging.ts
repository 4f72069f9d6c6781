// Word merging by looking at every pair (Wang, Zhou and Shen 2008, Sec. 4.1), with f and g stored in full.
import type { Scatter } from '../src/methods/codebook/merged/scatter.js';
import { indices } from '../src/methods/maths/vector.js';

export interface Exhaustive {
  /** The best pair's words, lower first. */
  best(): [number, number];
  merge(kept: number, absorbed: number): void;
}

export function exhaustiveMerging(scatter: Scatter): Exhaustive {
  const { words, classes, profiles, products } = scatter;
  let { between, total } = scatter;
  // The living words fill the first places, so that a search reads its memory in order.
  const names = indices(words);
  const at = (a: number, b: number): number => (a > b ? a * (a - 1) + 2 * b : b * (b - 1) + 2 * a);
  const pairs = new Float64Array(words * (words - 1));
  for (let r = 1; r < words; r++) {
    for (let s = 0; s < r; s++) {
      for (let c = 0; c < classes; c++) pairs[at(r, s)] += 2 * profiles[r * classes + c] * profiles[s * classes + c];
      pairs[at(r, s) + 1] = 2 * products[r * words + s];
    }
  }
  return {
    best(): [number, number] {
      const [b, t, end] = [between, total, names.length * (names.length - 1)];
      let ratio = -1;
      let found = 0;
      for (let i = 0; i < end; i += 2) {
        if (b + pairs[i] <= ratio * (t + pairs[i + 1])) continue;
        ratio = (b + pairs[i]) / (t + pairs[i + 1]);
        found = i;
      }
      const r = Math.floor((1 + Math.sqrt(1 + 4 * found)) / 2);
      const two = [names[r], names[(found - r * (r - 1)) / 2]];
      return [Math.min(...two), Math.max(...two)];
    },
    merge(kept, absorbed): void {
      const [r, s, last] = [names.indexOf(kept), names.indexOf(absorbed), names.length - 1];
      between += pairs[at(r, s)];
      total += pairs[at(r, s) + 1];
      for (let part = 0; part < 2; part++) {
        for (let q = 0; q <= last; q++) if (q !== r && q !== s) pairs[at(r, q) + part] += pairs[at(s, q) + part];
        for (let q = 0; q < last && s < last; q++) if (q !== s) pairs[at(s, q) + part] = pairs[at(last, q) + part];
      }
      names[s] = names[last];
      names.pop();
    },
  };
}
