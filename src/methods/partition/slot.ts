import type { Slot } from '../slot.js';
import { informationCutPartitioner } from './information-cut.js';
import { microAverage } from './micro-average.js';
import type { Partitioner } from './partitioner.js';
import { spectral } from './spectral.js';
import { tree } from './tree.js';

export const partitionSlot: Slot<Partitioner> = {
  key: 'partition',
  summary: 'how the graph of a video is cut into regions',
  methods: [spectral, tree, informationCutPartitioner, microAverage],
};
