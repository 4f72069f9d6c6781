import type { Slot } from '../slot.js';
import type { Assigner } from './assigner.js';
import { exact } from './exact.js';
import { ntn } from './ntn.js';
import { ntnLogMax, ntnSpatial, ntnVq } from './ntn-path.js';
import { tree } from './tree.js';

export const assignmentSlot: Slot<Assigner> = {
  key: 'assign',
  summary: "descriptors' posteriors under the mixture",
  methods: [ntn, exact, ntnSpatial, ntnLogMax, ntnVq, tree],
};
