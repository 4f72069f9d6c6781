import type { Slot } from '../slot.js';
import type { Detector } from './detector.js';
import { regionCfar } from './region-cfar.js';
import { windowCfar } from './window-cfar.js';

export const detectorSlot: Slot<Detector> = {
  key: 'detect',
  summary: 'the constant-false-alarm-rate test',
  methods: [regionCfar, windowCfar],
};
