import type { OperatorFunction } from 'rxjs';
import { areaOf } from '../methods/detection/blobs.js';
import { follow, type Track, type Tracker, type TrackSettings } from '../methods/tracking/tracker.js';
import type { Checkpoint } from './checkpoint.js';
import { firstIdAt } from './first-id.js';
import { stateful } from './stateful.js';
import type { TrackedObject, View, Watched } from './watched.js';

/** A score is a factor for area, in working pixels, times one for the frames seen. Each is a half at these. */
const HALFWAY = { area: 40, hits: 2 };

function objectOf({ id, box, runs, velocity, hits, confirmed }: Track, { frame, scale, shift }: View): TrackedObject {
  const across = (x: number): number => Math.max(0, Math.min(frame.width, Math.round((x + shift.dx) * scale[0])));
  const down = (y: number): number => Math.max(0, Math.min(frame.height, Math.round((y + shift.dy) * scale[1])));
  const area = areaOf(runs);
  return {
    id,
    x0: across(box.x0),
    y0: down(box.y0),
    x1: across(box.x1),
    y1: down(box.y1),
    area: Math.round(area * scale[0] * scale[1]),
    speed: Math.hypot(velocity[0] * scale[0], velocity[1] * scale[1]),
    score: (area / (area + HALFWAY.area)) * (hits / (hits + HALFWAY.hits)),
    confirmed,
    runs,
  };
}

/**
 * Gives blobs the ids of their tracks. A last item ends the tracks that are left.
 *
 * ```
 * -v-v-v-|
 * -w-w-w-(e|)
 * ```
 */
export function trackObjects(settings: TrackSettings, checkpoint?: Checkpoint): OperatorFunction<View, Watched> {
  const idsOf = (tracks: readonly Track[]): Watched['ended'] => tracks.map(({ id }) => ({ id }));
  return stateful<View, Watched, Tracker>(
    {
      name: 'tracks',
      start: () => ({ tracks: [], nextId: 0 }),
      step(tracker, view, emit): void {
        tracker.nextId ||= firstIdAt(view.frame.index);
        const dropped = view.fresh ? tracker.tracks.splice(0) : [];
        const ended = idsOf([...dropped, ...follow(tracker, view, view.seconds, settings)]);
        const tracks = tracker.tracks.filter(({ runs }) => runs.length > 0).map((track) => objectOf(track, view));
        emit({ view, tracks, ended, events: [], active: false });
      },
      flush(tracker, emit): void {
        if (tracker.nextId > 0) emit({ tracks: [], ended: idsOf(tracker.tracks), events: [], active: false });
      },
    },
    checkpoint,
  );
}
