// The background as one Gaussian a pixel, in luma and colour (after Wren et al. 1997). A frame is first laid
// over it, against shake, and it is brought into the frame's light. A pixel's log-odds of foreground are then
//
//   (squared distance in standard deviations) / 2 - threshold
//
// but no more than those against a shadow, which darkens a pixel a little and keeps its hue and texture.
// Only pixels outside the final mask are learned from, so a thing that stops stays foreground for a set time.

import type { z } from 'zod';
import { kernels } from '../../kernels/load.js';
import { BACKGROUND_BANDS, type Bands } from '../../kernels/types.js';
import type { Cleaner } from '../cleaning/slot.js';
import { areaOf, connect, packRuns, type Run, runsOf, withoutHoles } from '../detection/blobs.js';
import { indices } from '../maths/vector.js';
import { between, flag, section, whole } from '../options.js';
import { bandOf, bandsLike } from '../picture/bands.js';
import { reusedArrays } from '../workspace.js';
import { type Bearings, locate, NO_SHIFT, type Shift, startBearings } from './bearings.js';
import { relight } from './light.js';
import { firstVariance, floorsFor, usualSigma } from './noise.js';
import { natureOf } from './phantoms.js';

export const backgroundOptions = section({
  maxPixels: whole(1, 2 ** 22)
    .default(320 * 240)
    .describe('Larger frames are shrunk to about this many working pixels.'),
  threshold: between(0.1, 100)
    .default(4)
    .describe('The evidence, in nats, that a pixel needs to be foreground. Lower finds more.'),
  learnSeconds: between(0.01, 1e6).default(5).describe('How slowly the background follows the scene.'),
  absorbSeconds: between(0.01, 1e6).default(120).describe('A thing that stays this long becomes background.'),
  shake: whole(0, 32).default(10).describe('The most shake that is undone, in working pixels.'),
  shadows: flag().default(true).describe('Whether shadows are left out.'),
  minArea: whole(1).default(20).describe('The least blob, in working pixels.'),
  frozenSeconds: between(0.01, 1e9).default(5).describe('A camera whose frames are identical for this long is frozen.'),
});
export type BackgroundSettings = z.output<typeof backgroundOptions>;

const SLACK = { still: 0.005, shaken: 0.03 };
const DARKEST_SHADOW = 0.45;
/** A camera that has been moved gets a new background after this long. */
const SETTLE_SECONDS = 2;
/** A phantom is replaced after so many frames. */
const PHANTOM_FRAMES = 4;
/** Pixels around a blob that are not learned from either. */
const FRINGE = 2;
const LARGEST_HOLE = 0.5;
/** So many frames' worth of learning is kept through a change of light of this many levels. */
const RELEARN = { frames: 8, levels: 8 };

/** For a while after a start or a change of light, a blob that stays is likelier a fault, and is soon replaced. */
const DOUBT = { seconds: 3, absorbSeconds: 1.2 };

export interface Background {
  readonly width: number;
  readonly height: number;
  readonly model: Float32Array;
  /** The last frame's blobs, which the light is not measured on. */
  held: readonly Run[];
  readonly bearings: Bearings;
  /** Frames that the means count as, which sets the rate while it is few. */
  learned: number;
  movedSeconds: number;
  /** The time left in which it is in doubt, and the blobs that were there before. */
  doubt: { seconds: number; readonly spared: readonly Run[] };
  readonly cleaning: unknown;
}

export interface Sighting {
  /** Of the background's own pixels. The frame's are these plus the shift. */
  readonly blobs: readonly (readonly Run[])[];
  readonly shift: Shift;
  /** The background is in doubt, so a new blob is no object until it moves. */
  readonly doubtful: boolean;
  readonly camera: 'steady' | 'covered' | 'moved';
}

export function startBackground(image: Bands, cleaner: Cleaner): Background {
  const { width, height } = image;
  const area = width * height;
  const model = new Float32Array(BACKGROUND_BANDS * area);
  model.set(image.values);
  for (const band of [0, 1])
    model.fill(firstVariance(bandOf(image, band).values), (3 + band) * area, (4 + band) * area);
  return {
    width,
    height,
    model,
    held: [],
    bearings: startBearings(),
    learned: 1,
    movedSeconds: 0,
    doubt: { seconds: DOUBT.seconds, spared: [] },
    cleaning: cleaner.start(),
  };
}

function shifted(image: Bands, { dx, dy }: Shift): Bands {
  if (dx === 0 && dy === 0) return image;
  const out = bandsLike(image, image.count, reusedArrays, 'steadied');
  for (let band = 0; band < image.count; band++)
    kernels().shiftImage(bandOf(image, band), dx, dy, bandOf(out, band).values);
  return out;
}

/** The pixels that a shift has taken out of view. */
function unseen({ width, height }: Bands, { dx, dy }: Shift): Run[] {
  if (dx === 0 && dy === 0) return [];
  const [x0, x1] = dx < 0 ? [0, Math.ceil(-dx)] : [width - Math.ceil(dx), width];
  return indices(height).map((y) => (y + dy < 0 || y + dy > height - 1 ? { y, x0: 0, x1: width } : { y, x0, x1 }));
}

/** As `flat`, which is slow enough to show in a frame's time. */
function runsIn(blobs: readonly Run[][]): Run[] {
  const all: Run[] = [];
  for (const runs of blobs) for (let i = 0; i < runs.length; i++) all.push(runs[i]);
  return all;
}

function paint(values: Float32Array, { width, height }: Bands, runs: readonly Run[], value: number, fringe = 0): void {
  if (runs.length > 0) kernels().paintRuns(packRuns(runs), fringe, value, { values, rows: height, columns: width });
}

/** `ignored` pixels are never foreground. `seconds` is the time since the last frame. */
export function observe(
  background: Background,
  frame: Bands,
  seconds: number,
  ignored: readonly Run[],
  cleaner: Cleaner,
  settings: BackgroundSettings,
): Sighting {
  const { model, width, height } = background;
  const area = width * height;
  const luma = { values: model.subarray(0, area), rows: height, columns: width };
  const reference = {
    luma,
    learned: background.learned,
    noise: (): number => usualSigma(model.subarray(3 * area, 4 * area)),
  };
  const shift = locate(background.bearings, bandOf(frame, 0), reference, settings.shake);
  background.movedSeconds = shift === 'moved' ? background.movedSeconds + seconds : 0;
  if (background.movedSeconds > SETTLE_SECONDS) Object.assign(background, startBackground(frame, cleaner));
  if (typeof shift === 'string') return { blobs: [], shift: NO_SHIFT, camera: shift, doubtful: true };
  const image = shifted(frame, shift);
  const hidden = unseen(image, shift);

  const holds = reusedArrays('holds', Float32Array, area).fill(0);
  paint(holds, image, background.held.concat(hidden), 1, FRINGE);
  if (relight(image, model, holds) > RELEARN.levels) {
    background.learned = Math.min(background.learned, RELEARN.frames);
    background.doubt = {
      seconds: DOUBT.seconds,
      spared: background.doubt.seconds > 0 ? background.doubt.spared : background.held,
    };
  }
  const doubtful = background.doubt.seconds > 0;
  background.doubt.seconds -= seconds;

  const odds = reusedArrays('odds', Float32Array, area);
  const slack = image === frame ? SLACK.still : SLACK.shaken;
  kernels().compareBackground(
    image,
    model,
    {
      ...floorsFor(image, model, holds),
      threshold: settings.threshold,
      slack,
      darkestShadow: settings.shadows ? DARKEST_SHADOW : 1,
    },
    odds,
  );
  paint(odds, image, hidden.concat(ignored), -settings.threshold);
  const mask = reusedArrays('mask', Uint8Array, area).fill(0);
  cleaner.clean(background.cleaning, { odds: { ...luma, values: odds }, guide: bandOf(image, 0) }, mask);

  const parts = connect(runsOf(mask, width), 0).filter((runs) => areaOf(runs) >= settings.minArea);
  const natures = parts.map((runs) => natureOf(runs, mask, image, model));
  const [objects, thin, phantoms, rims] = ['object', 'thin', 'phantom', 'rim'].map((nature) =>
    parts.filter((_, i) => natures[i] === nature),
  );
  const blobs = objects.map((runs) => withoutHoles(runs, LARGEST_HOLE));
  background.held = runsIn([...blobs, ...rims]);
  paint(holds.fill(0), image, runsIn(phantoms), 1 / PHANTOM_FRAMES, FRINGE);
  const patient = Math.max(1e-7, seconds / settings.absorbSeconds);
  paint(
    holds,
    image,
    background.held,
    doubtful ? Math.max(patient, Math.min(1 / PHANTOM_FRAMES, seconds / DOUBT.absorbSeconds)) : patient,
    FRINGE,
  );
  if (doubtful) paint(holds, image, background.doubt.spared, patient);
  paint(holds, image, hidden, 1e-30);
  const rate = Math.max(Math.min(0.2, seconds / settings.learnSeconds), 1 / ++background.learned);
  kernels().learnBackground(image, holds, rate, model);
  return { blobs: [...blobs, ...thin], shift, camera: 'steady', doubtful };
}
