import type { Slot } from '../slot.js';
import { denseSift } from './dense-sift.js';
import type { Features } from './features.js';

export const featureSlot: Slot<Features> = {
  key: 'features',
  summary: 'local descriptors of a frame',
  methods: [denseSift],
};
