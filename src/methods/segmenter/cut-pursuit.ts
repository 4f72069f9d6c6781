// Cut Pursuit on a frame: ../pursuit/ has the algorithms. On video, each frame starts from the last one's regions.
import { UsageError } from '../../errors.js';
import { lookUp } from '../graph/grouping.js';
import { between, whole } from '../options.js';
import { mirroredBlur } from '../pursuit/losses.js';
import { pursuer, pursuitOptions } from '../pursuit/pursue.js';
import { defineMethod, type Method } from '../slot.js';
import { carriedTo, signalOf, signalOptions } from './graph-signal.js';
import type { Divider, Division } from './still.js';

const LAMBDAS = { length: 10_000, variation: 200, root: 400 };
/** The path starts this far above lambda, and each next lambda is `ratio` times the last. */
const PATH = { above: 16, ratio: 0.7, steps: 40 };

export const cutPursuit: Method<Divider> = defineMethod({
  name: 'cut-pursuit',
  summary: "regions of one colour with short borders, by minimum cuts, from the last frame's regions",
  options: {
    lambda: between(0, 1e12)
      .optional()
      .describe(
        `What a pixel of border costs, against squared error in CIELAB. Without it: ${Object.entries(LAMBDAS)
          .map(([name, lambda]) => `${lambda} for \`${name}\``)
          .join(', ')}.`,
      ),
    regions: whole(1, 10_000)
      .optional()
      .describe('With it, lambda falls along a warm-started path until there are this many.'),
    ...pursuitOptions,
    step: between(0.001, 100)
      .default(8)
      .describe('With `variation` and `root`, neighbours nearer than this in CIELAB are one region.'),
    deblur: between(0, 32)
      .default(0)
      .describe('With those and `graph: pixels`, the sigma of a blur to undo, in working pixels.'),
    ...signalOptions,
  },
  create(options): Divider {
    const { penalty, lambda = LAMBDAS[penalty], regions: wanted, deblur } = options;
    if (deblur > 0 && (penalty === 'length' || options.graph !== 'pixels'))
      throw new UsageError('segmenter.deblur needs segmenter.graph=pixels, and segmenter.penalty=variation or root');
    return (still, before): Division => {
      const { signal, nodes } = signalOf(still, options);
      const blur = deblur > 0 ? mirroredBlur(still.image.width, still.image.height, deblur) : undefined;
      const solve = pursuer(signal, { ...options, blur }, before && carriedTo(nodes, before));
      let regions = solve(wanted ? PATH.above * lambda : lambda);
      for (let step = 1; wanted && regions.count < wanted && step < PATH.steps; step++)
        regions = solve(PATH.above * lambda * PATH.ratio ** step);
      return { labels: lookUp(nodes.labels, regions.labels), count: regions.count };
    };
  },
});
