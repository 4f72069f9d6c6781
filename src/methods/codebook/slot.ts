import type { Slot } from '../slot.js';
import type { CodebookTrainer } from './codebook.js';
import { gmm } from './gmm.js';

export const codebookSlot: Slot<CodebookTrainer> = {
  key: 'codebook',
  summary: 'how the background mixture is learned',
  methods: [gmm],
};
