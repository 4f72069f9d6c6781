import type { Slot } from '../slot.js';
import { harrisSift, hessianSift } from './affine/affine-sift.js';
import { blockSubspaces } from './block-subspaces.js';
import { denseHog } from './dense-hog.js';
import { denseLbp } from './dense-lbp.js';
import { denseSift } from './dense-sift.js';
import type { Features } from './features.js';
import { localColour } from './local-colour.js';
import { mfcc } from './mfcc.js';
import { motion } from './motion.js';
import { onnx } from './network/onnx.js';
import { pairOf } from './pair.js';
import { regionCovariance } from './region-covariance.js';
import { siftHue } from './sift-hue.js';

const SINGLE = [
  denseSift,
  siftHue,
  denseHog,
  denseLbp,
  harrisSift,
  hessianSift,
  motion,
  mfcc,
  localColour,
  regionCovariance,
  blockSubspaces,
  onnx,
];

export const featureSlot: Slot<Features> = {
  key: 'features',
  summary: 'local descriptors of a frame, or of its sound',
  methods: [...SINGLE, pairOf(SINGLE, localColour)],
};
