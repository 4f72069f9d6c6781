import { type Quality, qualityOf } from '../duho/quality.js';
import { sum } from '../maths/vector.js';
import type { MaskStrip } from './region-ledger.js';

/** CIELAB units for a unit of log intensity: 30 dB then span about the range of a photograph. */
export const LIGHTNESS_GAIN = 10;
export const MIDDLE_GREY = 50;

/** The scores of a mask, on a grey picture of its rows' `powers`. None if it holds no data. */
export function maskQuality({ ids, lengths }: MaskStrip, powers: readonly Float32Array[]): Quality | undefined {
  const [{ length: width }] = powers;
  const numbers = new Map([...new Set(ids)].filter((id) => id > 0).map((id, number) => [id, number]));
  if (numbers.size === 0) return undefined;
  const labels = new Int32Array(width * powers.length);
  for (let run = 0, at = 0; run < ids.length; at += lengths[run++])
    labels.fill(numbers.get(ids[run]) ?? -1, at, at + lengths[run]);
  const logs = new Float32Array(labels.length).map((_, i) =>
    labels[i] < 0 ? 0 : Math.log(powers[Math.floor(i / width)][i % width]),
  );
  const mean = sum(logs) / sum(lengths.filter((_, run) => ids[run] > 0));
  const values = logs.map((level) => MIDDLE_GREY + LIGHTNESS_GAIN * (level - mean));
  return qualityOf({ values, width, height: powers.length, count: 1 }, { labels, count: numbers.size });
}
