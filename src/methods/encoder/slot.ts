import { average } from '../heads/average.js';
import { bilinear } from '../heads/bilinear.js';
import { compactBilinear } from '../heads/compact-bilinear.js';
import { covariancePooling } from '../heads/covariance.js';
import { generalizedGaussian } from '../heads/generalized-gaussian.js';
import { hadamardBilinear } from '../heads/hadamard-bilinear.js';
import { robustCovariance } from '../heads/robust-covariance.js';
import { smso } from '../heads/smso.js';
import { highOrder } from '../local-pooling/high-order.js';
import { localFisher } from '../local-pooling/local-fisher.js';
import { zeroOrder } from '../local-pooling/zero-order.js';
import type { Slot } from '../slot.js';
import { kernelVlad } from '../vlad/kernel-vlad.js';
import { fourierVlad, nystromVlad } from '../vlad/mapped-vlad.js';
import { subspaceVlad } from '../vlad/subspace-vlad.js';
import { vlad } from '../vlad/vlad.js';
import { asIs } from './as-is.js';
import type { EncoderKind } from './encoder.js';
import { fisher } from './fisher.js';
import { histogram } from './histogram.js';
import { statistics } from './statistics.js';
import { supervector } from './supervector.js';
import { svCoding } from './sv-coding.js';

export const encoderSlot: Slot<EncoderKind> = {
  key: 'encode',
  summary: "one vector from a shot's descriptors",
  methods: [
    fisher,
    supervector,
    svCoding,
    histogram,
    statistics,
    vlad,
    subspaceVlad,
    kernelVlad,
    nystromVlad,
    fourierVlad,
    highOrder,
    zeroOrder,
    localFisher,
    asIs,
    average,
    bilinear,
    covariancePooling,
    smso,
    generalizedGaussian,
    robustCovariance,
    compactBilinear,
    hadamardBilinear,
  ],
};
