// Keeps levels in order and apart, by PPXA+ (Chaux et al. 2011, Algorithm 3, with its third update corrected):
//
//   minimise sum_k f_k(r_k)  subject to  r_(k+1) - r_k >= gap        (Eq. 36)
//
// Departure: each class's loss is one function of its level, so a step costs Q and not the number of pixels.

/** The derivative of a class's loss. It never falls. */
export type Slope = (level: number) => number;

const WEIGHT = 1 / 3;
const RELAXATION = 1.5;
const MOST_STEPS = 2000;
const HALVINGS = 40;
const SETTLED = 1e-9;

/** The r with r + slope(r) / WEIGHT = t. It lies between t and the plain gradient step from t. */
function proximal(slope: Slope, t: number): number {
  const step = t - slope(t) / WEIGHT;
  let [low, high] = [Math.min(t, step), Math.max(t, step)];
  for (let i = 0; i < HALVINGS; i++) {
    const middle = (low + high) / 2;
    if (middle + slope(middle) / WEIGHT > t) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}

const stepsOf = (levels: Float64Array): Float64Array => levels.subarray(1).map((level, k) => level - levels[k]);

/** R applied to the weighted sum of the three parts. With equal weights it solves (2 I + Theta' Theta) r = the sum. */
function combine(levels: Float64Array, steps: Float64Array, memory: Float64Array): Float64Array {
  const last = levels.length - 1;
  const r = levels.map((level, k) => level + memory[k] + (k > 0 ? steps[k - 1] : 0) - (k < last ? steps[k] : 0));
  const pivots = r.map((_, k) => 2 + Number(k > 0) + Number(k < last));
  for (let k = 1; k <= last; k++) {
    pivots[k] -= 1 / pivots[k - 1];
    r[k] += r[k - 1] / pivots[k - 1];
  }
  for (let k = last; k >= 0; k--) r[k] = (r[k] + (k < last ? r[k + 1] : 0)) / pivots[k];
  return r;
}

export const areApart = (levels: Float64Array, gap: number): boolean => stepsOf(levels).every((step) => step >= gap);

/** In place, raises each level that is too near the one below. */
export function pushApart(levels: Float64Array, gap: number): Float64Array {
  for (let k = 1; k < levels.length; k++) levels[k] = Math.max(levels[k], levels[k - 1] + gap);
  return levels;
}

/** It converges fastest where the slopes rise about as fast as the levels. */
export function orderedLevels(slopes: readonly Slope[], start: Float64Array, gap: number): Float64Array {
  const [fitted, spaced, memory, r] = [start.slice(), stepsOf(start), start.slice(), start.slice()];
  const size = start.reduce((most, level) => Math.max(most, Math.abs(level)), gap);
  for (let step = 0, change = Infinity; step < MOST_STEPS && change > SETTLED * size; step++) {
    const nearest = fitted.map((t, k) => proximal(slopes[k], t));
    const allowed = spaced.map((t) => Math.max(t, gap));
    const c = combine(nearest, allowed, memory);
    const reflected = c.map((value, k) => 2 * value - r[k]);
    change = 0;
    const move = (values: Float64Array, k: number, by: number): void => {
      values[k] += RELAXATION * by;
      change = Math.max(change, Math.abs(by));
    };
    for (const [k, value] of reflected.entries()) {
      move(fitted, k, value - nearest[k]);
      if (k > 0) move(spaced, k - 1, value - reflected[k - 1] - allowed[k - 1]);
      move(memory, k, value - memory[k]);
      move(r, k, c[k] - r[k]);
    }
  }
  return pushApart(r, gap);
}
