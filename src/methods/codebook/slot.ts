import type { Slot } from '../slot.js';
import type { CodebookTrainer } from './codebook.js';
import { crossEntropy } from './cross-entropy/cross-entropy.js';
import { gmm } from './gmm.js';
import { mArt } from './m-art/m-art.js';
import { merged } from './merged/merged.js';
import { qGmm } from './q-gmm.js';
import { taskAware } from './task-aware/task-aware.js';

export const codebookSlot: Slot<CodebookTrainer> = {
  key: 'codebook',
  summary: 'how the background mixture is learned',
  methods: [gmm, qGmm, crossEntropy, mArt, taskAware, merged],
};
