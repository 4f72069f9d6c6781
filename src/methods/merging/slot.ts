import type { Slot } from '../slot.js';
import { fullLambda } from './full-lambda.js';
import { koepfler } from './koepfler.js';
import type { Merger } from './merger.js';

export const mergeSlot: Slot<Merger> = {
  key: 'merge',
  summary: 'the order in which regions merge',
  methods: [fullLambda, koepfler],
};
