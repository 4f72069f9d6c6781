// The optional quality columns of `masks`, which `segment` and `sar` share.
import type { Quality } from '../methods/duho/quality.js';
import { flag } from '../methods/options.js';

export const qualityOption = flag().default(false).describe('Whether `masks` gets six scores that need no truth.');

const UNKNOWN: Quality = { d: Number.NaN, e: Number.NaN, q: Number.NaN, h: Number.NaN, c: Number.NaN, dd: Number.NaN };

export function qualityColumns({ d, e, q, h, c, dd }: Quality = UNKNOWN): Record<`quality_${keyof Quality}`, number> {
  return { quality_d: d, quality_e: e, quality_q: q, quality_h: h, quality_c: c, quality_dd: dd };
}
