import type { Slot } from '../slot.js';
import { harrisSift, hessianSift } from './affine/affine-sift.js';
import { denseHog } from './dense-hog.js';
import { denseLbp } from './dense-lbp.js';
import { denseSift } from './dense-sift.js';
import type { Features } from './features.js';
import { mfcc } from './mfcc.js';
import { motion } from './motion.js';
import { siftHue } from './sift-hue.js';

export const featureSlot: Slot<Features> = {
  key: 'features',
  summary: 'local descriptors of a frame, or of its sound',
  methods: [denseSift, siftHue, denseHog, denseLbp, harrisSift, hessianSift, motion, mfcc],
};
