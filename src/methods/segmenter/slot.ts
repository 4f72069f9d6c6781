import type { Slot } from '../slot.js';
import { globalContours } from './global-contours.js';
import { graphReduction } from './graph-reduction.js';
import { fullLambdaSegmenter, koepflerSegmenter } from './region-merging.js';
import type { SegmenterKind } from './segmenter.js';
import { hisetSegmenter } from './temporal.js';

export const segmenterSlot: Slot<SegmenterKind> = {
  key: 'segmenter',
  summary: 'regions from colour and boundaries',
  methods: [graphReduction, globalContours, fullLambdaSegmenter, koepflerSegmenter, hisetSegmenter],
};
