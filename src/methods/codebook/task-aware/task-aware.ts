// Task-aware quantization (Fedorov, after Lazebnik and Raginsky 2009): the words start from k-means, and
// move so that a descriptor's word says as much as it can about its label. Encoding needs no label.
// The softness beta is the dimension over k-means' squared error (Eq. 35), and may then be annealed.
import type { Matrix } from '../../../kernels/types.js';
import { compact } from '../../graph/grouping.js';
import { kMeans } from '../../maths/k-means.js';
import { pickRows } from '../../maths/matrix.js';
import { drawIndices } from '../../maths/random.js';
import type { Mixture } from '../../mixture/mixture.js';
import { between, oneOf, whole } from '../../options.js';
import { defineMethod, type Method } from '../../slot.js';
import type { CodebookTrainer, Origins } from '../codebook.js';
import { leastSampleFor, sizeOption } from '../gmm.js';
import { meanError, mixtureOfWords } from '../words.js';
import { descend, wordPosteriors } from './descent.js';
import { byMixtures, byNeighbours, byNetwork, byParzen } from './estimators.js';
import { clusterPosteriors, informationLoss } from './information.js';

const K_MEANS_ROUNDS = 20;

export const taskAware: Method<CodebookTrainer> = defineMethod({
  name: 'task-aware',
  summary: 'words moved to keep what descriptors say about the labels',
  options: {
    size: sizeOption(256),
    posteriors: oneOf('neighbours', 'parzen', 'gmm', 'network')
      .default('neighbours')
      .describe("How a descriptor's chance of each label is estimated."),
    neighbours: whole(1, 1000).default(10).describe('For `neighbours`, with the descriptor itself.'),
    points: whole(1, 200_000).default(32_000).describe('Descriptors that the words are moved by.'),
    rounds: whole(0, 10_000).default(20).describe('The most steps at each softness.'),
    stages: whole(1, 100).default(1).describe('Softnesses to go through. The report anneals over 9.'),
    growth: between(1, 100).default(1.3).describe('How much harder each is than the last.'),
    bins: whole(2).optional().describe('Words that say the same share a histogram bin, until so many are left.'),
  },
  suits: { encode: { method: 'histogram' } },
  create: ({ size, bins, ...options }): CodebookTrainer => ({
    leastSample: leastSampleFor(size),
    supervised: true,
    train(sample, learning, origins): Mixture {
      const { inputs, classes } = origins as Origins;
      const { centres, sums } = kMeans(sample, size, K_MEANS_ROUNDS, learning.random);
      const drawn = drawIndices(sample.rows, options.points, learning.random);
      const points = pickRows(sample, drawn);
      const data = {
        points,
        ...compact(
          Int32Array.from(drawn, (i) => classes[inputs[i]]),
          classes.length,
        ),
      };
      const estimators = {
        neighbours: (): Matrix => byNeighbours(data, options.neighbours),
        parzen: (): Matrix => byParzen(data),
        gmm: (): Matrix => byMixtures(data, learning),
        network: (): Matrix => byNetwork(data, learning),
      };
      let task = { points, posteriors: estimators[options.posteriors](), beta: 1 / meanError(sums) };
      let words = centres;
      const losses: number[] = [];
      for (let stage = 0; stage < options.stages; stage++) {
        learning.progress('words', stage / options.stages);
        if (stage > 0) task = { ...task, beta: task.beta * options.growth };
        const descent = descend(task, words, options.rounds);
        words = descent.words;
        losses.push(...descent.losses);
      }
      const [first, last] = [losses[0], losses[losses.length - 1]].map((loss) => loss.toFixed(3));
      learning.note?.(`the words lose ${last} nats about the labels, where k-means lost ${first}`);
      const mixture = mixtureOfWords(words, 1 / task.beta);
      if (!bins || bins >= size) return mixture;

      const { distributions, masses } = wordPosteriors(task, words);
      const { labels, count } = compact(clusterPosteriors(distributions, masses, bins), bins);
      learning.note?.(`${count} bins lose ${informationLoss(distributions, masses, labels, count).toFixed(3)} more`);
      return { ...mixture, bins: Float32Array.from(labels) };
    },
  }),
});
