// The least point of a function along a step length (Fedorov, Algorithms 1-4): bracket it downhill from
// 0, then shrink the bracket by parabolas, or by the golden section where a parabola fails.
// The report's vertex lacks a factor of 2, and its bracketing does not advance; both are repaired.
const GOLDEN = (3 - Math.sqrt(5)) / 2;
const GROWTH = 2;
const MOST_STEPS = 40;

export interface Probe {
  readonly at: number;
  readonly value: number;
}

/** In order, with the middle one lowest. */
export type Bracket = readonly [Probe, Probe, Probe];
type Measure = (at: number) => Probe;

function bracketFrom(start: Probe, step: number, measure: Measure): Bracket | undefined {
  let [low, middle] = [start, measure(step)];
  for (let i = 0; i < MOST_STEPS; i++) {
    const downhill = middle.value < low.value;
    const next = measure(downhill ? middle.at * GROWTH : middle.at / GROWTH);
    if (downhill && !(next.value < middle.value)) return [low, middle, next];
    if (!downhill && next.value < low.value) return [low, next, middle];
    [low, middle] = [downhill ? middle : low, next];
  }
  return middle.value < start.value ? [middle, middle, middle] : undefined;
}

/** NaN when the three are in line. */
export function parabolaVertex([a, b, c]: Bracket): number {
  const left = (b.value - a.value) / (b.at - a.at);
  const curvature = ((c.value - b.value) / (c.at - b.at) - left) / (c.at - a.at);
  return curvature > 0 ? (a.at + b.at) / 2 - left / (2 * curvature) : NaN;
}

export function goldenStep([a, , c]: Bracket, measure: Measure): Bracket {
  const [d, e] = [measure(a.at + GOLDEN * (c.at - a.at)), measure(c.at - GOLDEN * (c.at - a.at))];
  return d.value < e.value ? [a, d, e] : [d, e, c];
}

/** It is never worse than no step. `tolerance` is a share of the step. */
export function lineSearch(
  loss: (step: number) => number,
  atZero: number,
  firstStep: number,
  tolerance: number,
): Probe {
  let best: Probe = { at: 0, value: atZero };
  const measure: Measure = (at) => {
    const probe = { at, value: loss(at) };
    if (probe.value < best.value) best = probe;
    return probe;
  };
  let bracket = bracketFrom(best, firstStep, measure);
  for (let i = 0; bracket && i < MOST_STEPS; i++) {
    const [a, b, c]: Bracket = bracket;
    const vertex = parabolaVertex(bracket);
    if (c.at - a.at <= tolerance * b.at || Math.abs(vertex - b.at) <= tolerance * b.at) break;
    const d: Probe | undefined = vertex > a.at && vertex < c.at ? measure(vertex) : undefined;
    if (d && d.value < b.value) bracket = d.at < b.at ? [a, d, b] : [b, d, c];
    else bracket = goldenStep(bracket, measure);
  }
  return best;
}
