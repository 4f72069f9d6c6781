import type { MonoTypeOperatorFunction } from 'rxjs';
import { dot, isZero, normalise } from '../methods/maths/vector.js';
import type { Model } from '../methods/model.js';
import type { Frame } from '../methods/picture/frame.js';
import { conceptsBy, surroundings, wordsBy } from '../methods/tracking/appearance.js';
import type { Checkpoint } from './checkpoint.js';
import type { ConceptScore } from './score-concepts.js';
import { stateful } from './stateful.js';
import { type Instant, instantOf, type TrackedObject, type Watched } from './watched.js';

/** A track is looked at when it is confirmed, and then at pauses that grow. */
const PAUSE_SECONDS = { growth: 0.25, longest: 2 };
const REMEMBERED_TRACKS = 256;

interface Looks {
  readonly id: number;
  readonly start: Instant;
  count: number;
  due: number;
  /** Sums over the looks: the words, and then the concepts' scores and margins. */
  sums: Float32Array[];
  novelty: number;
}

interface State {
  open: Looks[];
  /** The words of the latest tracks to end. */
  usual: Float32Array[];
}

const wordsOf = ({ sums }: Looks): Float32Array => normalise(sums[0].slice());

/**
 * Gives each confirmed track its novelty, and with `scored` the model's concepts.
 *
 * ```
 * -w-w-w-|
 * -d-d-d-|
 * ```
 */
export function describeTracks(
  model: Model,
  scored: boolean,
  checkpoint?: Checkpoint,
): MonoTypeOperatorFunction<Watched> {
  const words = wordsBy(model);
  const score = scored ? conceptsBy(model) : undefined;
  const conceptsOf = ({ sums: [, scores, margins], count }: Looks): ConceptScore[] | undefined =>
    scores &&
    model.concepts?.names.map((concept, i) => ({ concept, score: scores[i] / count, margin: margins[i] / count }));

  function look(state: State, looks: Looks, track: TrackedObject, frame: Frame): void {
    const picture = surroundings(frame, track);
    looks.sums = [words(picture), ...(score?.(picture) ?? [])].map((own, i) =>
      own.map((value, d) => value + (looks.sums[i]?.[d] ?? 0)),
    );
    looks.count++;
    looks.due = frame.time + Math.min(PAUSE_SECONDS.growth * looks.count, PAUSE_SECONDS.longest);
    const own = wordsOf(looks);
    const others = [...state.usual, ...state.open.filter((other) => other !== looks && other.count > 0).map(wordsOf)];
    const likeness = Math.max(0, ...others.map((other) => dot(own, other)));
    looks.novelty = isZero(own) ? 0 : Math.max(0, 1 - likeness);
  }

  return stateful<Watched, Watched, State>(
    {
      name: 'looks',
      start: () => ({ open: [], usual: [] }),
      step(state, item, emit): void {
        const ended = item.ended.map(({ id }) => {
          const looks = state.open.find((own) => own.id === id);
          state.open = state.open.filter((own) => own !== looks);
          if (!looks?.count) return { id };
          state.usual = [...state.usual.slice(1 - REMEMBERED_TRACKS), wordsOf(looks)];
          return { id, start: looks.start, concepts: conceptsOf(looks) };
        });
        const frame = item.view?.frame as Frame;
        const tracks = item.tracks.map((track) => {
          const known = state.open.find(({ id }) => id === track.id);
          const looks = known ?? {
            id: track.id,
            start: instantOf(frame),
            count: 0,
            due: frame.time,
            sums: [],
            novelty: 0,
          };
          if (!known) state.open.push(looks);
          if (!track.confirmed) return track;
          if (looks.count === 0 || frame.time >= looks.due) look(state, looks, track, frame);
          return { ...track, novelty: looks.novelty, concepts: conceptsOf(looks) };
        });
        emit({ ...item, tracks, ended });
      },
    },
    checkpoint,
  );
}
