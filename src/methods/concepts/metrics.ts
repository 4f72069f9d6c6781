// How well scores match labels.
import { argMax, indices, sum } from '../maths/vector.js';

/** One input. It has no scores if it could not be read. */
export interface Verdict {
  readonly labels: readonly string[];
  readonly scores?: ArrayLike<number>;
}

export interface ConceptFigures {
  readonly inputs: number;
  readonly correct: number;
  readonly accuracy: number;
  readonly ap: number;
}

export interface Evaluation {
  /** The mean, over the labels, of the share of their inputs whose best concept is one of their own. */
  readonly accuracy: number;
  readonly map: number;
  readonly inputs: number;
  readonly correct: number;
  readonly concepts: Readonly<Record<string, ConceptFigures>>;
  /** For each label, how many of its inputs were named each concept. */
  readonly confusion: Readonly<Record<string, Record<string, number>>>;
}

/** The mean precision at each relevant item. Equal scores share the precision at the last of them. */
export function averagePrecision(scores: readonly number[], relevant: readonly boolean[]): number {
  const order = indices(scores.length).sort((a, b) => scores[b] - scores[a] || 0);
  let [found, counted, total] = [0, 0, 0];
  for (const [rank, item] of order.entries()) {
    found += Number(relevant[item]);
    if (scores[order[rank + 1]] === scores[item]) continue;
    total += ((found - counted) * found) / (rank + 1);
    counted = found;
  }
  return total / (found || 1);
}

/** The scores are in the order of `names`. */
export function evaluate(verdicts: readonly Verdict[], names: readonly string[]): Evaluation {
  const named = verdicts.map(({ labels, scores }) => ({ labels, best: scores && names[argMax(scores)] }));
  const isRight = ({ labels, best }: (typeof named)[number]): boolean => best !== undefined && labels.includes(best);
  const rows = names.flatMap((name, concept) => {
    const own = named.filter(({ labels }) => labels.includes(name));
    if (own.length === 0) return [];
    const correct = own.filter(isRight).length;
    const ap = averagePrecision(
      verdicts.map(({ scores }) => scores?.[concept] ?? -Infinity),
      verdicts.map(({ labels }) => labels.includes(name)),
    );
    const counts = Object.fromEntries(names.map((other) => [other, own.filter(({ best }) => best === other).length]));
    return [{ name, counts, figures: { inputs: own.length, correct, accuracy: correct / own.length, ap } }];
  });
  return {
    accuracy: sum(rows.map(({ figures }) => figures.accuracy)) / rows.length,
    map: sum(rows.map(({ figures }) => figures.ap)) / rows.length,
    inputs: verdicts.length,
    correct: named.filter(isRight).length,
    concepts: Object.fromEntries(rows.map(({ name, figures }) => [name, figures])),
    confusion: Object.fromEntries(rows.map(({ name, counts }) => [name, counts])),
  };
}

/** An input's scores are the mean of its shots'. */
export function meanScores(shots: readonly ArrayLike<number>[]): number[] | undefined {
  return shots.length > 0
    ? Array.from(shots[0], (_, concept) => sum(shots.map((own) => own[concept])) / shots.length)
    : undefined;
}
