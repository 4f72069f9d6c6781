// Regularized quantization of a frame: ../quantization/ has the algorithm. On video the codebook is carried over.
import { connectedParts, labelsOfParts } from '../graph/components.js';
import { compact, lookUp } from '../graph/grouping.js';
import { between, oneOf } from '../options.js';
import { quantizationOptions, quantize } from '../quantization/quantize.js';
import { defineMethod, type Method } from '../slot.js';
import { carriedTo, signalOf, signalOptions } from './graph-signal.js';
import type { Divider, Division } from './still.js';

interface Memory {
  readonly codebook: Float64Array;
  /** The level of each region. */
  readonly levels: Int32Array;
}

const MUS = { squared: 5000, absolute: 300 };

export const regularizedQuantization: Method<Divider> = defineMethod({
  name: 'regularized-quantization',
  summary: 'a few codewords of colour, chosen so that neighbours seldom differ',
  options: {
    mu: between(0, 1e12)
      .optional()
      .describe(
        `What a pixel of border costs, against the loss in CIELAB. Without it: ${MUS.squared}, or ${MUS.absolute} for \`absolute\`.`,
      ),
    ids: oneOf('regions', 'levels')
      .default('regions')
      .describe('Whether an id is one connected piece (`regions`), or all the pixels of a codeword (`levels`).'),
    ...quantizationOptions,
    ...signalOptions,
  },
  create:
    ({ loss, mu = MUS[loss], ...options }): Divider =>
    (still, before): Division<Memory> => {
      const { signal, nodes } = signalOf(still, options);
      const memory = before?.memory as Memory | undefined;
      const start = before &&
        memory && { codebook: memory.codebook, labels: lookUp(carriedTo(nodes, before).labels, memory.levels) };
      const { labels, codebook } = quantize(signal, { ...options, loss, mu }, start);
      const regions = options.ids === 'levels' ? compact(labels, options.levels) : connectedParts(signal.graph, labels);
      const levels = labelsOfParts(regions, labels);
      return {
        labels: lookUp(nodes.labels, regions.labels),
        count: regions.count,
        memory: { codebook, levels },
        ...(options.ids === 'levels' && { keys: levels }),
      };
    },
});
