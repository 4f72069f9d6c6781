import type { Slot } from '../slot.js';
import { exactKernel } from './exact-kernel.js';
import { chi2, rbf } from './kernel-svm.js';
import { likelihoodRatio } from './likelihood-ratio.js';
import { linear } from './linear.js';
import type { ScorerKind } from './scorer.js';

export const scorerSlot: Slot<ScorerKind> = {
  key: 'score',
  summary: "concept scores from a shot's codes",
  methods: [linear, rbf, chi2, likelihoodRatio, exactKernel],
};
