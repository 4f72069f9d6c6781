// A concept from a few shots of an index, whose other shots have no label. A sample of those stands for
// all else. Some of them show the concept too, so those that look more like an example than like
// the usual shot are left out (after Liu, Lee, Yu and Li 2002).
import type { Matrix } from '../../kernels/types.js';
import { dotRows, rowsOf, stack } from '../maths/matrix.js';
import { dot, indices, quantile } from '../maths/vector.js';
import type { Learning, Parameters } from '../parameters.js';
import { sumOfCodes } from '../scorer/linear.js';
import type { Choice } from '../slot.js';
import { createTeacher } from './concepts.js';

/** No more than this share of the unlabelled shots are suspect. */
const MOST_SUSPECT = 1 / 3;

export interface FewShots {
  /** Vectors of shots that show the concept, of labelled shots that don't, and of the rest. */
  readonly shown: readonly Float32Array[];
  readonly others: readonly Float32Array[];
  readonly unlabelled: readonly Float32Array[];
}

function reliable(shown: Matrix, unlabelled: readonly Float32Array[]): Float32Array[] {
  if (shown.rows < 2 || unlabelled.length === 0) return [...unlabelled];
  const total = Float32Array.from(sumOfCodes(shown, indices(shown.rows)));
  const among = rowsOf(shown).map((own) => (dot(own, total) - dot(own, own)) / (shown.rows - 1));
  const likeness = dotRows(stack(unlabelled), total).map((own) => own / shown.rows);
  const halfway = (quantile(among, 0.5) + quantile(likeness, 0.5)) / 2;
  const limit = Math.max(halfway, quantile(likeness, 1 - MOST_SUSPECT));
  return unlabelled.filter((_, i) => likeness[i] <= limit);
}

export function learnFromFew(
  { shown, others, unlabelled }: FewShots,
  score: Choice,
  folds: number,
  learning: Learning,
): Parameters {
  const codes = stack([...shown, ...others, ...reliable(stack(shown), unlabelled)]);
  const labels = [new Uint8Array(codes.rows).fill(1, 0, shown.length)];
  return createTeacher({ channels: [{ codes }], labels, groups: indices(codes.rows) }, score, folds, learning).learn();
}
