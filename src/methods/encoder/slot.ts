import type { Slot } from '../slot.js';
import type { EncoderKind } from './encoder.js';
import { fisher } from './fisher.js';
import { supervector } from './supervector.js';

export const encoderSlot: Slot<EncoderKind> = {
  key: 'encode',
  summary: "one vector from a shot's descriptors",
  methods: [fisher, supervector],
};
