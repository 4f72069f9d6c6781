import { microAverage } from '../partition/micro-average.js';
import { duho } from '../segmenter/duho.js';
import { frameByFrame } from '../segmenter/frame-by-frame.js';
import { informationCut } from '../segmenter/information-cut.js';
import { lowRank } from '../segmenter/low-rank.js';
import { mwis } from '../segmenter/mwis.js';
import type { Slot } from '../slot.js';
import { cutPursuitMerger, quantizationMerger } from './by-graph.js';
import { tilesBy, tilesCutBy } from './by-tiles.js';
import { fullLambda } from './full-lambda.js';
import { koepfler } from './koepfler.js';
import type { Merger } from './merger.js';

export const mergeSlot: Slot<Merger> = {
  key: 'merge',
  summary: 'how cells become regions',
  methods: [
    fullLambda,
    koepfler,
    cutPursuitMerger,
    quantizationMerger,
    tilesBy(frameByFrame(duho), { floor: 0.1 }),
    tilesBy(frameByFrame(lowRank), { regions: 32 }),
    tilesBy(frameByFrame(informationCut), { clusters: 12 }),
    tilesBy(frameByFrame(mwis)),
    tilesCutBy(microAverage),
  ],
};
