// A compact discriminative codebook (Wang, Zhou and Shen 2008): many k-means words, whose histogram bins
// are merged so that the classes stay apart. An input's histogram is counted from its share of the
// descriptor sample, and scaled to a sum of 1, since inputs differ in size.
import { compact, rootOf, separate, setsOf } from '../../graph/grouping.js';
import { kMeans, nearestCentres } from '../../maths/k-means.js';
import { rowsOf, zeros } from '../../maths/matrix.js';
import { sum } from '../../maths/vector.js';
import type { Mixture } from '../../mixture/mixture.js';
import { whole } from '../../options.js';
import { defineMethod, type Method } from '../../slot.js';
import type { CodebookTrainer, Origins } from '../codebook.js';
import { meanError, mixtureOfWords } from '../words.js';
import { mergeWords } from './merging.js';
import { scatterOf } from './scatter.js';

const K_MEANS_ROUNDS = 10;

export const merged: Method<CodebookTrainer> = defineMethod({
  name: 'merged',
  summary: 'a large k-means codebook, whose bins are merged to keep the labels apart',
  options: {
    size: whole(1, 10_000).default(256).describe('Bins that are left.'),
    words: whole(2, 10_000).default(1000).describe('Words to start from. Merging takes up to 16 bytes for each pair.'),
  },
  suits: { encode: { method: 'histogram' } },
  create: ({ size, words }): CodebookTrainer => ({
    leastSample: 2 * words,
    supervised: true,
    train(sample, learning, origins): Mixture {
      const { inputs, classes } = origins as Origins;
      learning.progress('words', 0);
      const { centres, sums } = kMeans(sample, words, K_MEANS_ROUNDS, learning.random);
      const { labels: rows, count } = compact(inputs, classes.length);
      const histograms = zeros(count, words);
      const labels = new Int32Array(count);
      for (const [i, word] of nearestCentres(sample, centres).entries()) {
        histograms.values[rows[i] * words + word]++;
        labels[rows[i]] = classes[inputs[i]];
      }
      for (const row of rowsOf(histograms)) {
        const total = sum(row);
        row.set(row.map((value) => value / total));
      }
      learning.progress('words', 0.5);
      const scatter = scatterOf(histograms, compact(labels, classes.length));
      const before = scatter.between / scatter.total;
      const parents = separate(words);
      for (const { kept, absorbed } of mergeWords(scatter, size).merges) parents[absorbed] = rootOf(parents, kept);
      const after = scatter.between / scatter.total;
      learning.note?.(`merging took the classes' separability from ${before.toFixed(3)} to ${after.toFixed(3)}`);
      return { ...mixtureOfWords(centres, meanError(sums)), bins: Float32Array.from(setsOf(parents).labels) };
    },
  }),
});
