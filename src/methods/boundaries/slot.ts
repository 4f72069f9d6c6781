import type { Slot } from '../slot.js';
import type { BoundaryDetector } from './boundaries.js';
import { cumani } from './cumani.js';

export const boundarySlot: Slot<BoundaryDetector> = {
  key: 'boundaries',
  summary: 'how likely each pixel is to lie on a boundary',
  methods: [cumani],
};
