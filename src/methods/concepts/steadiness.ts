// How much a model's answer changes along a sequence of nearly equal frames (Hendrycks and Dietterich 2019).
import { indices, sum } from '../maths/vector.js';

const TOP = 5;

export interface Steadiness {
  /** The share of steps at which the best concept changes. */
  readonly flips: number;
  /** How many places the five best concepts move at a step, together. All places below the fifth count as the sixth. */
  readonly top5Distance: number;
}

const ranked = (scores: readonly number[]): number[] => indices(scores.length).sort((a, b) => scores[b] - scores[a]);

/** Each sequence is its frames' scores. Nothing if none has two frames. */
export function steadinessOf(sequences: readonly (readonly (readonly number[])[])[]): Steadiness | undefined {
  const steps = sequences.flatMap((frames) => {
    const orders = frames.map(ranked);
    return orders.slice(1).map((order, i) => ({
      flipped: Number(order[0] !== orders[i][0]),
      distance: sum(
        orders[i].slice(0, TOP).map((concept, place) => Math.abs(Math.min(order.indexOf(concept), TOP) - place)),
      ),
    }));
  });
  if (steps.length === 0) return undefined;
  return {
    flips: sum(steps.map(({ flipped }) => flipped)) / steps.length,
    top5Distance: sum(steps.map(({ distance }) => distance)) / steps.length,
  };
}
