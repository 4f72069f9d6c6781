import type { Box } from '../../methods/detection/blobs.js';
import type { DrawnTrack } from '../../methods/tracking/drawing.js';
import { centreOf } from '../../methods/tracking/geometry.js';
import type { Layout } from '../../methods/tracking/rules.js';
import { filesOf } from './read-tables.js';

const TRAIL_FRAMES = 30;

export interface StoredTracks {
  readonly layout: Layout | undefined;
  at(frame: number): DrawnTrack[];
}

/** A stream's own, or else the run's. `layouts` is a `watch` run's metadata, which no other run has. */
export function layoutIn(layouts: string | undefined, stream: string): Layout | undefined {
  const { layout, cameras = {} } = JSON.parse(layouts ?? '{}') as { layout?: Layout; cameras?: Record<string, Layout> };
  return Object.hasOwn(cameras, stream) ? cameras[stream] : layout;
}

/** What a `watch` run saw in a stream, and the zones that it had. */
export async function readTracks(
  folder: string,
  stream: string,
  metadata: ReadonlyMap<string, string>,
): Promise<StoredTracks> {
  const layout = layoutIn(metadata.get('framesift.layouts'), stream);
  const frames = new Map<number, Map<number, Box>>();
  for await (const table of layout ? filesOf(folder, 'detections') : []) {
    for (const { stream: own, frame, track, x0, y0, x1, y1 } of table) {
      if (own === stream)
        frames.set(Number(frame), (frames.get(Number(frame)) ?? new Map()).set(Number(track), { x0, y0, x1, y1 }));
    }
  }
  return {
    layout,
    at: (frame) =>
      [...(frames.get(frame) ?? [])].map(([id, box]) => ({
        id,
        ...box,
        trail: Array.from({ length: TRAIL_FRAMES }, (_, back) => frames.get(frame - back)?.get(id) ?? [])
          .flat()
          .map(centreOf),
      })),
  };
}
