// The scatter of labelled histograms (Wang, Zhou and Shen 2008, Eq. 1), in doubles. Merging the words r
// and s adds f = 2 B[r, s] to the trace between the classes, and g = 2 T[r, s] to the total one.
import { kernels } from '../../../kernels/load.js';
import type { Labels, Matrix } from '../../../kernels/types.js';
import { sizesOf } from '../../graph/grouping.js';
import { columnMoments } from '../../maths/matrix.js';
import { sum } from '../../maths/vector.js';

export interface Scatter {
  readonly words: number;
  readonly classes: number;
  between: number;
  total: number;
  /** A row of `classes` values for each word. Twice the dot product of two is their f. */
  readonly profiles: Float64Array;
  /** A square with half of each pair's g. Only the part below the diagonal is filled, or even touched. */
  readonly products: Float64Array;
}

/** A row of `histograms` for each sample. */
export function scatterOf(histograms: Matrix, grouping: Labels): Scatter {
  const { values, rows: samples, columns: words } = histograms;
  const { labels, count: classes } = grouping;
  const { mean } = columnMoments(histograms);
  const sizes = sizesOf(grouping);
  const centred = new Float64Array(samples * words);
  const profiles = new Float64Array(words * classes);
  for (let i = 0; i < samples; i++) {
    for (let word = 0; word < words; word++) {
      centred[i * words + word] = values[i * words + word] - mean[word];
      profiles[word * classes + labels[i]] += centred[i * words + word] / Math.sqrt(sizes[labels[i]]);
    }
  }
  const products = new Float64Array(words * words);
  kernels().columnProducts(centred, words, products);
  const [between, total] = [profiles, centred].map((all) => sum(all.map((value) => value * value)));
  return { words, classes, between, total, profiles, products };
}
