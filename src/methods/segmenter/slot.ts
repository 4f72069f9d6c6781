import type { Slot } from '../slot.js';
import { cutPursuit } from './cut-pursuit.js';
import { duho } from './duho.js';
import { frameByFrame } from './frame-by-frame.js';
import { globalContours } from './global-contours.js';
import { graphReduction } from './graph-reduction.js';
import { informationCut } from './information-cut.js';
import { learnedMerging } from './learned-merging.js';
import { lowRank } from './low-rank.js';
import { mwis } from './mwis.js';
import { regularizedQuantization } from './quantization.js';
import { fullLambdaSegmenter, koepflerSegmenter } from './region-merging.js';
import type { SegmenterKind } from './segmenter.js';
import { hisetSegmenter } from './temporal.js';

export const segmenterSlot: Slot<SegmenterKind> = {
  key: 'segmenter',
  summary: 'regions from colour and boundaries',
  methods: [
    graphReduction,
    frameByFrame(globalContours, false),
    fullLambdaSegmenter,
    koepflerSegmenter,
    hisetSegmenter,
    ...[cutPursuit, regularizedQuantization, lowRank, informationCut, duho, mwis, learnedMerging].map((method) =>
      frameByFrame(method),
    ),
  ],
};
