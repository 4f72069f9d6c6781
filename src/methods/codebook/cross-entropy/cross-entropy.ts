// A codebook by the cross-entropy method (Kroese, Rubinstein and Taimre 2007): a global search that
// needs no gradient and depends little on its start. The mixture then starts from its centres.
// The paper's formulas square the distances, but its tables do not, so both losses are offered.
// Not built: the full covariance of Remark 2, which the paper does not use either.
import { UsageError } from '../../../errors.js';
import { pickRows } from '../../maths/matrix.js';
import { drawIndices } from '../../maths/random.js';
import type { Mixture } from '../../mixture/mixture.js';
import { between, oneOf, whole } from '../../options.js';
import { defineMethod, type Method } from '../../slot.js';
import type { CodebookTrainer } from '../codebook.js';
import { leastSampleFor, mixtureFrom, mixtureOptions, sizeOption } from '../gmm.js';
import { searchByCoordinate, searchJointly, searchLabels } from './search.js';

/** With more numbers than this to find at once, the joint search settles too early. */
const MOST_JOINT = 64;
const LEAST_POINTS = 512;

/** The paper's settings: Sec. 4.1, and for coordinates Sec. 4.2 with fewer rounds. */
export const FORMS = {
  joint: { run: searchJointly, candidates: 800, elites: 20, smoothing: 0.7, rounds: 1000, injections: 0 },
  labels: { run: searchLabels, candidates: 800, elites: 20, smoothing: 0.7, rounds: 100, injections: 0 },
  coordinates: { run: searchByCoordinate, candidates: 100, elites: 10, smoothing: 0.9, rounds: 8, injections: 100 },
};

export const crossEntropy: Method<CodebookTrainer> = defineMethod({
  name: 'cross-entropy',
  summary: 'centres by a global random search, then expectation-maximisation',
  options: {
    size: sizeOption(256),
    form: oneOf('auto', 'joint', 'coordinates', 'labels')
      .default('auto')
      .describe(
        "What is drawn: all centres, one coordinate, or each point's label. `auto` is `joint` for tiny codebooks.",
      ),
    loss: oneOf('squared', 'distance').default('squared').describe('What is summed over the points.'),
    points: whole(1).default(32).describe('Descriptors that the search looks at, for each centre.'),
    candidates: whole(2).optional().describe("Drawn in a round. This and the next four default to the form's own."),
    elites: whole(1).optional().describe('The best of them, which the next round is fitted to.'),
    smoothing: between(0.01, 1).optional().describe('How far a round moves toward its elites.'),
    rounds: whole(1).optional().describe('The most rounds.'),
    injections: whole(0).optional().describe('How often a search that has narrowed is widened again.'),
    ...mixtureOptions,
  },
  create: ({ form, loss, points, iterations, varianceFloor, ...given }): CodebookTrainer => ({
    leastSample: leastSampleFor(given.size),
    train(sample, learning): Mixture {
      const automatic = given.size * sample.columns <= MOST_JOINT ? 'joint' : 'coordinates';
      const { run, ...preset } = FORMS[form === 'auto' ? automatic : form];
      const search = { ...preset, ...given, squared: loss === 'squared' };
      if (search.elites > search.candidates) throw new UsageError('codebook.elites is more than codebook.candidates');
      const drawn = drawIndices(sample.rows, Math.max(LEAST_POINTS, points * given.size), learning.random);
      learning.progress('search', 0);
      const { centres } = run(pickRows(sample, drawn), search, learning.random);
      return mixtureFrom(sample, centres, { iterations, varianceFloor }, learning);
    },
  }),
});
