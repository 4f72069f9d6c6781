// The pass that training makes over each scene: every candidate, labelled by the boxes that it fits.
import { filter, identity, map, type OperatorFunction, pipe } from 'rxjs';
import { type Box, boxOf } from '../../methods/detection/blobs.js';
import { candidatesOf } from '../../methods/detection/candidates.js';
import type { LabelledLook, Look } from '../../methods/detection/discriminator.js';
import { lookOf } from '../../methods/detection/traits.js';
import { type Random, seededRandom } from '../../methods/maths/random.js';
import { type Strip, samplesInRow } from '../../methods/radar/strip.js';
import { boxArea, centreOf, common } from '../../methods/tracking/geometry.js';
import type { AlarmGroups } from '../../operators/group-alarms.js';
import { stateful } from '../../operators/stateful.js';
import { findAlarms, type RadarOptions } from './prescreen-radar.js';

export interface CandidatePass {
  readonly options: RadarOptions;
  /** Each input's targets. */
  readonly boxes: readonly (readonly Box[])[];
  /** Takes every other pixel of every other row, which teaches targets of half the size. */
  readonly halved: boolean;
  /** The most clutter candidates to keep of one input. */
  readonly quota: number;
  readonly seed: number;
}

/** As shares of the best overlap that any candidate has with the box. Those between teach nothing. */
const FITS = 0.6;
const MISFITS = 0.3;
const LEAST_OVERLAP = 0.1;
/** What all the candidates that fit one box weigh together. */
const TARGET_WEIGHT = 2;

interface State {
  readonly random: Random;
  /** For each box, the candidates whose centres are in it. */
  readonly inside: (Look & { overlap: number })[][];
  readonly clutter: Look[];
  seen: number;
}

function halve(strip: Strip): Strip {
  const { top = 0, samples } = strip;
  const half = {
    ...strip,
    width: Math.ceil(strip.width / 2),
    top: Math.ceil(top / 2),
    sceneHeight: undefined,
    georeference: undefined,
  };
  const height = Math.ceil((top + strip.height) / 2) - half.top;
  const [rowLength, halfLength] = [samplesInRow(strip), samplesInRow(half)];
  const depth = rowLength / strip.width;
  function pick(_: number, i: number): number {
    // The scene's even rows are kept, wherever the strip starts.
    const y = 2 * Math.floor(i / halfLength) + (top % 2);
    const x = 2 * Math.floor((i % halfLength) / depth);
    return samples[y * rowLength + x * depth + (i % depth)];
  }
  return { ...half, height, samples: samples.subarray(0, height * halfLength).map(pick) };
}

/** Intersection over union, or -1 if the centre of `found` is outside `box`. */
function overlapOf(found: Box, box: Box): number {
  const [x, y] = centreOf(found);
  if (x < box.x0 || x > box.x1 || y < box.y0 || y > box.y1) return -1;
  const both = boxArea(common(found, box));
  return both / (boxArea(found) + boxArea(box) - both);
}

function labelled({ inside, clutter, seen }: State, scene: number): LabelledLook[] {
  const looks = clutter.map((look) => ({ ...look, target: false, weight: seen / clutter.length, scene }));
  for (const candidates of inside) {
    const best = candidates.reduce((most, { overlap }) => Math.max(most, overlap), 0);
    const fitting = candidates.filter(({ overlap }) => overlap >= FITS * best && overlap > LEAST_OVERLAP);
    for (const look of fitting) looks.push({ ...look, target: true, weight: TARGET_WEIGHT / fitting.length, scene });
    for (const look of candidates)
      if (look.overlap < MISFITS * best) looks.push({ ...look, target: false, weight: 1, scene });
  }
  return looks;
}

/** `input` is the input's place in the manifest. */
export function sampleCandidates(
  { options, boxes, halved, quota, seed }: CandidatePass,
  input: number,
): OperatorFunction<Strip, LabelledLook[]> {
  const shrink = halved ? 2 : 1;
  const own = boxes[input].map(({ x0, y0, x1, y1 }) => ({
    x0: x0 / shrink,
    y0: y0 / shrink,
    x1: x1 / shrink,
    y1: y1 / shrink,
  }));

  function add(state: State, look: Look, box: Box): void {
    const overlaps = own.map((target) => overlapOf(box, target));
    const overlap = overlaps.reduce((most, value) => Math.max(most, value), -1);
    if (overlap >= 0) {
      state.inside[overlaps.indexOf(overlap)].push({ ...look, overlap });
      return;
    }
    const place = state.seen++ < quota ? state.clutter.length : Math.floor(state.random() * state.seen);
    if (place < quota) state.clutter[place] = look;
  }

  return pipe(
    halved ? map(halve) : identity,
    findAlarms(halved ? { ...options, mask: undefined } : options),
    filter((item): item is AlarmGroups => item.kind === 'groups'),
    stateful<AlarmGroups, LabelledLook[], State>({
      name: 'sampleCandidates',
      start: () => ({ random: seededRandom(seed, input), inside: own.map(() => []), clutter: [], seen: 0 }),
      step(state, { groups }): void {
        for (const { runs, around } of groups) {
          const candidates = candidatesOf(runs, around);
          for (const [place, candidate] of candidates.entries())
            add(state, lookOf(place, candidates, runs, around), boxOf(candidate.runs));
        }
      },
      flush: (state, emit) => emit(labelled(state, input)),
    }),
  );
}
