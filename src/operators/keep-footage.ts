import type { OperatorFunction } from 'rxjs';
import * as z from 'zod';
import { between, section, whole } from '../methods/options.js';
import type { Frame, Picture } from '../methods/picture/frame.js';
import { videoPictureOf } from '../methods/picture/preview.js';
import type { Checkpoint } from './checkpoint.js';
import { stateful } from './stateful.js';
import type { Watched } from './watched.js';

export const clipOptions = section({
  folder: z.string('expected a path').optional().describe('Saves a clip of each event here.'),
  beforeSeconds: between(0, 60).default(3).describe('A clip starts this long before its event opens,'),
  afterSeconds: between(0, 600).default(2).describe('and ends this long after the last that it shows has closed,'),
  maxSeconds: between(1, 3600).default(60).describe('or when it is this long. Then another starts.'),
  fps: between(0.1, 60).default(10).describe('Frames a second of a clip.'),
  maxPixels: whole(64, 2 ** 23)
    .default(640 * 360)
    .describe('Its largest size.'),
});

/** A frame that is this share of a clip's frame early is on time. */
const SLACK = 1e-6;

/** Some more frames of a clip. */
export interface Footage {
  /** The file's name. */
  readonly clip: string;
  readonly fps: number;
  /** How many frames came before these. */
  readonly from: number;
  readonly pictures: readonly Picture[];
  readonly last: boolean;
}

interface State {
  recent: Picture[];
  /** The time of the next frame to keep. */
  due: number;
  clip: { readonly name: string; readonly stem: string; readonly part: number; frames: number; until: number } | null;
  /** The clips of the open events. */
  homes: Record<string, string>;
}

/**
 * Keeps the last seconds of the video, and passes them on, with all that follows, while there are events.
 * Events at the same time share a clip.
 *
 * ```
 * -w-w-O-w-C-w-w-|
 * -w-w-F-F-F-F-w-|
 * ```
 */
export function keepFootage(
  { beforeSeconds, afterSeconds, maxSeconds, fps, maxPixels }: Omit<z.output<typeof clipOptions>, 'folder'>,
  checkpoint?: Checkpoint,
): OperatorFunction<Watched, Watched & { readonly footage: readonly Footage[] }> {
  /** The pictures that have fallen due, a second's worth at most. A frame is repeated if the clip is faster than the camera. */
  function keepDue(state: State, frame: Frame): Picture[] {
    const count = Math.floor((frame.time - state.due) * fps + SLACK) + 1;
    if (!(count > 0)) return [];
    const added = new Array<Picture>(Math.min(count, Math.ceil(fps))).fill(videoPictureOf(frame, maxPixels));
    state.due += count / fps;
    state.recent = [...state.recent, ...added].slice(-Math.max(1, Math.ceil(beforeSeconds * fps)));
    return added;
  }

  return stateful<Watched, Watched & { footage: Footage[] }, State>(
    {
      name: 'footage',
      start: () => ({ recent: [], due: 0, clip: null, homes: {} }),
      step(state, item, emit): void {
        const { view } = item;
        const footage: Footage[] = [];
        const pass = (pictures: Picture[], last: boolean): void => {
          if (!state.clip || (pictures.length === 0 && !last)) return;
          footage.push({ clip: state.clip.name, fps, from: state.clip.frames, pictures, last });
          state.clip.frames += pictures.length;
          if (last) state.clip = null;
        };
        if (!view || view.fresh) {
          pass([], true);
          Object.assign(state, { recent: [], due: view?.frame.time ?? 0 });
        }
        const time = view?.frame.time ?? 0;
        const added = view ? keepDue(state, view.frame) : [];

        const first = item.events.find(({ phase }) => phase === 'open');
        const starts = first && !state.clip;
        if (starts) state.clip = { name: `${first.id}.mp4`, stem: first.id, part: 1, frames: 0, until: time };
        const events = item.events.map((event) => {
          const clip = state.homes[event.id] ?? state.clip?.name;
          if (event.phase === 'open') state.homes[event.id] = clip;
          else delete state.homes[event.id];
          return { ...event, clip };
        });
        const { clip } = state;
        if (clip) {
          if (item.active || events.length > 0) clip.until = time + afterSeconds;
          const full = clip.frames + added.length >= maxSeconds * fps;
          pass(starts ? state.recent : added, full || time > clip.until);
          const part = clip.part + 1;
          if (full && time <= clip.until) state.clip = { ...clip, name: `${clip.stem}-${part}.mp4`, part, frames: 0 };
        }
        emit({ ...item, events, footage });
      },
    },
    checkpoint,
  );
}
