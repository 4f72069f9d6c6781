// Merges, again and again, the two words whose union leaves the largest J = tr B / tr T (Wang, Zhou and
// Shen 2008, Table 1). A pair beats a given J when its lead, f - J g, is above J tr T - tr B.
//
// Departure: the paper finds the best pair through a polar index of all the points (g, f), which takes
// 650 MB at 10,000 words and still looks at about one pair in a hundred. Here each pair belongs to its
// younger word, and a word keeps only a bound on its pairs' lead. The best lead is convex in J, so it lies
// under the chord between two known values. A word's pairs are looked at only when its bound is high enough.
import { indices } from '../../maths/vector.js';
import type { Scatter } from './scatter.js';

/** The chord runs from J to J + this. */
const CHORD = 0.02;
/** As a share of tr T: a smaller advantage is rounding, and of equal pairs the first found wins. */
const TOLERANCE = 1e-13;

export interface Merge {
  /** The lower number, which the union keeps. */
  readonly kept: number;
  readonly absorbed: number;
  readonly between: number;
  readonly total: number;
}

interface Best {
  ratio: number;
  younger: number;
  older: number;
}

// A word's bound is five numbers: a J, the best lead there, the chord's slope, and the extremes of -g.
const RATIO = 0;
const LEAD = 1;
const CHORD_SLOPE = 2;
const LEAST_SLOPE = 3;
const MOST_SLOPE = 4;
const BOUND = 5;

function boundOn(bounds: Float64Array, word: number, ratio: number): number {
  const at = word * BOUND;
  const beyond = ratio - bounds[at + RATIO];
  const lead = bounds[at + LEAD];
  if (beyond < 0) return lead + beyond * bounds[at + LEAST_SLOPE];
  if (beyond <= CHORD) return lead + beyond * bounds[at + CHORD_SLOPE];
  return lead + CHORD * bounds[at + CHORD_SLOPE] + (beyond - CHORD) * bounds[at + MOST_SLOPE];
}

/** Looks at the pairs of the word at `place` among the living, and renews its bound. */
function scan(scatter: Scatter, living: Int32Array, place: number, bounds: Float64Array, best: Best): void {
  const { words, classes, profiles, products, between, total } = scatter;
  const word = living[place];
  const ratio = between / total || 0;
  let near = -Number.MAX_VALUE / 4;
  let far = near;
  let least = 0;
  let most = 0;
  for (let i = 0; i < place; i++) {
    const other = living[i];
    const g = 2 * products[word * words + other];
    let f = 0;
    for (let c = 0; c < classes; c++) f += 2 * profiles[word * classes + c] * profiles[other * classes + c];
    if (f - ratio * g > near) near = f - ratio * g;
    if (f - (ratio + CHORD) * g > far) far = f - (ratio + CHORD) * g;
    if (-g < least) least = -g;
    if (-g > most) most = -g;
    // Histograms of a fixed sum have no scatter left once they are one bin.
    const rest = Math.max(total + g, TOLERANCE * total, Number.MIN_VALUE);
    if (between + f > best.ratio * rest + TOLERANCE * total || best.ratio < 0) {
      Object.assign(best, { ratio: Math.max(0, between + f) / rest, younger: word, older: other });
    }
  }
  bounds.set([ratio, near, (far - near) / CHORD, least, most], word * BOUND);
}

/** Gives the union the two words' products with each other word (Eqs. 9-11), and makes it the youngest. */
function unite(scatter: Scatter, living: Int32Array, { younger, older }: Best): Merge {
  const { words, classes, profiles, products } = scatter;
  const [kept, absorbed] = [Math.min(younger, older), Math.max(younger, older)];
  const [first, second] = [living.indexOf(older), living.indexOf(younger)];
  scatter.total += 2 * products[younger * words + older];
  for (let c = 0; c < classes; c++) {
    scatter.between += 2 * profiles[kept * classes + c] * profiles[absorbed * classes + c];
    profiles[kept * classes + c] += profiles[absorbed * classes + c];
  }
  let filled = 0;
  for (let i = 0; i < living.length; i++) {
    if (i === first || i === second) continue;
    const other = living[i];
    const withOlder = products[i < first ? older * words + other : other * words + older];
    const withYounger = products[i < second ? younger * words + other : other * words + younger];
    products[kept * words + other] = withOlder + withYounger;
    living[filled++] = other;
  }
  living[filled] = kept;
  return { kept, absorbed, between: scatter.between, total: scatter.total };
}

/** Down to `size` words. It uses up `scatter`. `evaluated` counts the pairs that it looked at. */
export function mergeWords(scatter: Scatter, size: number): { merges: Merge[]; evaluated: number } {
  const bounds = new Float64Array(scatter.words * BOUND);
  const merges: Merge[] = [];
  let evaluated = 0;
  for (let living = Int32Array.from(indices(scatter.words)); living.length > size; living = living.subarray(0, -1)) {
    const best = { ratio: -1, younger: 0, older: 0 };
    const look = (place: number): void => {
      evaluated += place;
      scan(scatter, living, place, bounds, best);
    };
    // The youngest has no bound yet. The likeliest goes next, so that the rest have much to beat.
    const { between, total } = scatter;
    const youngest = living.length - 1;
    let likeliest = 0;
    for (let place = 1, highest = -Infinity; place < youngest && merges.length > 0; place++) {
      const bound = boundOn(bounds, living[place], between / total);
      if (bound <= highest) continue;
      highest = bound;
      likeliest = place;
    }
    look(youngest);
    look(likeliest);
    for (let place = 1; place < youngest; place++) {
      const toBeat = (best.ratio + TOLERANCE) * total - between;
      if (merges.length === 0 || boundOn(bounds, living[place], best.ratio) > toBeat) look(place);
    }
    merges.push(unite(scatter, living, best));
  }
  return { merges, evaluated };
}
