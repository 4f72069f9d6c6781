import type { StructRowProxy } from 'apache-arrow';
import { UsageError } from '../../errors.js';
import type { MaskStrip } from '../../methods/radar/region-ledger.js';
import type { LabelMap } from '../../methods/regions/overlay.js';
import { filesOf, matchStream, streamsIn } from './read-tables.js';

interface Strip extends MaskStrip {
  readonly width: number;
}

/** One stream's label maps, kept as run-length codes. */
export interface Masks {
  readonly stream: string;
  /** Of the last file that has any. */
  readonly metadata: ReadonlyMap<string, string>;
  /** In order. */
  readonly frames: readonly number[];
  mapOf(frame: number): LabelMap | undefined;
}

export function stripOf({ y0: top, width, height, run_ids: ids, run_lengths: lengths }: StructRowProxy): Strip {
  return {
    top,
    width,
    height,
    ids: Float64Array.from(ids.toArray(), Number),
    lengths: Int32Array.from<number>(lengths.toArray(), Number),
  };
}

function decode(strips: readonly Strip[]): LabelMap {
  const { width } = strips[0];
  const height = Math.max(...strips.map((strip) => strip.top + strip.height));
  const ids = new Float64Array(width * height);
  for (const strip of strips) {
    for (let run = 0, at = strip.top * width; run < strip.ids.length; at += strip.lengths[run++]) {
      ids.fill(strip.ids[run], at, at + strip.lengths[run]);
    }
  }
  return { ids, width, height };
}

/** Where a frame was segmented more than once, the latest wins. */
export async function readMasks(folder: string, input: string): Promise<Masks> {
  const streams = await streamsIn(folder, 'masks');
  if (streams.length === 0)
    throw new UsageError(`${folder} has no masks; make some with "framesift run segment" or "watch"`);
  const stream = matchStream(streams, input, folder);
  const frames = new Map<number, Strip[]>();
  let metadata = new Map<string, string>();
  for await (const table of filesOf(folder, 'masks')) {
    for (const row of table) {
      if (row.stream !== stream) continue;
      metadata = table.schema.metadata;
      const strip = stripOf(row);
      frames.set(Number(row.frame), [...(strip.top > 0 ? (frames.get(Number(row.frame)) ?? []) : []), strip]);
    }
  }
  return {
    stream,
    metadata,
    frames: [...frames.keys()].sort((a, b) => a - b),
    mapOf(frame): LabelMap | undefined {
      const strips = frames.get(frame);
      return strips && decode(strips);
    },
  };
}
