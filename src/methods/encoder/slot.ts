import type { Slot } from '../slot.js';
import type { EncoderKind } from './encoder.js';
import { fisher } from './fisher.js';
import { histogram } from './histogram.js';
import { statistics } from './statistics.js';
import { supervector } from './supervector.js';
import { svCoding } from './sv-coding.js';

export const encoderSlot: Slot<EncoderKind> = {
  key: 'encode',
  summary: "one vector from a shot's descriptors",
  methods: [fisher, supervector, svCoding, histogram, statistics],
};
