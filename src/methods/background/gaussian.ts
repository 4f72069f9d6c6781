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
import { areaOf, connect, type Run, runsOf, withoutHoles } from '../detection/blobs.js';
import { indices, quantile } from '../maths/vector.js';
import { between, flag, section, whole } from '../options.js';
import { bandOf, bandsLike } from '../picture/bands.js';
import { reusedArrays } from '../workspace.js';
import { relight } from './light.js';
import { natureOf } from './phantoms.js';
import { type Alignment, align, findLandmarks, type Landmarks } from './shake.js';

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

const FLOORS = { lumaFloor: 12, colourFloor: 4 };
const SLACK = { still: 0.005, shaken: 0.03 };
const DARKEST_SHADOW = 0.45;
/** Below this a shift is not worth the blur of undoing it. */
const LEAST_SHIFT = 0.25;
const LANDMARK_FRAMES = 32;
/** The scene is lost when less than this share of its edges is found. Chance finds about 0.4. */
const LEAST_FOUND = 0.58;
/** The contrast, against the background's, below which a lost scene is covered rather than another. */
const COVERED = 0.2;
/** A camera that has been moved gets a new background after this long. */
const SETTLE_SECONDS = 2;
/** A phantom is replaced after so many frames. */
const PHANTOM_FRAMES = 4;
/** Pixels around a blob that are not learned from either. */
const FRINGE = 2;
const LARGEST_HOLE = 0.5;
const NOISE_SAMPLES = 499;
/** So many frames' worth of learning is kept through a change of light of this many levels. */
const RELEARN = { frames: 8, levels: 8 };

export interface Background {
  readonly width: number;
  readonly height: number;
  readonly model: Float32Array;
  /** The last frame's blobs, which the light is not measured on. */
  held: readonly Run[];
  landmarks: Landmarks;
  frames: number;
  /** Frames that the means count as, which sets the rate while it is few. */
  learned: number;
  lostSeconds: number;
  readonly cleaning: unknown;
}

export interface Sighting {
  /** Of the background's own pixels. The frame's are these plus the shift. */
  readonly blobs: readonly (readonly Run[])[];
  readonly shift: Pick<Alignment, 'dx' | 'dy'>;
  readonly camera: 'steady' | 'covered' | 'moved';
}

const samplePlaces = (area: number): number[] =>
  indices(NOISE_SAMPLES).map((i) => Math.floor(((i * 0.618034) % 1) * area));

/** The noise's variance, from second differences, which texture inflates. Learning soon corrects it. */
function firstVariance(values: Float32Array): number {
  const bends = samplePlaces(values.length - 2).map(
    (at) => Math.abs(values[at] - 2 * values[at + 1] + values[at + 2]) || 0,
  );
  return Math.min(100, (1.483 * quantile(bends, 0.5)) ** 2 / 3);
}

export function startBackground(image: Bands, cleaner: Cleaner): Background {
  const { width, height } = image;
  const area = width * height;
  const model = new Float32Array(BACKGROUND_BANDS * area);
  model.set(image.values);
  for (const band of [0, 1])
    model.fill(FLOORS.colourFloor + firstVariance(bandOf(image, band).values), (3 + band) * area, (4 + band) * area);
  const landmarks = { places: new Int32Array(0), arms: new Int32Array(0) };
  return {
    width,
    height,
    model,
    held: [],
    landmarks,
    frames: 0,
    learned: 1,
    lostSeconds: 0,
    cleaning: cleaner.start(),
  };
}

function shifted(image: Bands, { dx, dy }: Sighting['shift']): Bands {
  if (dx === 0 && dy === 0) return image;
  const out = bandsLike(image, image.count, reusedArrays, 'steadied');
  for (let band = 0; band < image.count; band++)
    kernels().shiftImage(bandOf(image, band), dx, dy, bandOf(out, band).values);
  return out;
}

/** The pixels that a shift has taken out of view. */
function unseen({ width, height }: Bands, { dx, dy }: Sighting['shift']): Run[] {
  if (dx === 0 && dy === 0) return [];
  const [x0, x1] = dx < 0 ? [0, Math.ceil(-dx)] : [width - Math.ceil(dx), width];
  return indices(height).map((y) => (y + dy < 0 || y + dy > height - 1 ? { y, x0: 0, x1: width } : { y, x0, x1 }));
}

function paint(plane: Float32Array, { width, height }: Bands, runs: readonly Run[], value: number, fringe = 0): void {
  for (const { y, x0, x1 } of runs) {
    for (let row = Math.max(0, y - fringe); row <= Math.min(height - 1, y + fringe); row++) {
      for (
        let at = row * width + Math.max(0, x0 - fringe), end = row * width + Math.min(width, x1 + fringe);
        at < end;
        at++
      )
        plane[at] = value;
    }
  }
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
  const noise = (): number =>
    Math.sqrt(
      quantile(
        samplePlaces(area).map((at) => model[3 * area + at]),
        0.5,
      ),
    );
  const due = background.frames % LANDMARK_FRAMES === 0 || background.learned <= RELEARN.frames + 1;
  if (due && background.lostSeconds === 0)
    background.landmarks = findLandmarks(luma, settings.shake, noise() / Math.sqrt(Math.min(4, background.learned)));
  background.frames++;
  const { found, contrast, ...measured } = align(bandOf(frame, 0), luma, background.landmarks, settings.shake);
  if (found < LEAST_FOUND || contrast < COVERED / 4) {
    const camera =
      contrast < COVERED &&
      findLandmarks(bandOf(frame, 0), settings.shake, noise()).places.length < background.landmarks.places.length / 3
        ? 'covered'
        : 'moved';
    background.lostSeconds = (camera === 'moved' ? background.lostSeconds + seconds : 0) + Number.MIN_VALUE;
    if (background.lostSeconds > SETTLE_SECONDS) Object.assign(background, startBackground(frame, cleaner));
    return { blobs: [], shift: { dx: 0, dy: 0 }, camera };
  }
  background.lostSeconds = 0;
  const shift = Math.hypot(measured.dx, measured.dy) < LEAST_SHIFT ? { dx: 0, dy: 0 } : measured;
  const image = shifted(frame, shift);
  const hidden = unseen(image, shift);

  const holds = reusedArrays('holds', Float32Array, area).fill(0);
  paint(holds, image, [...background.held, ...hidden], 1, FRINGE);
  if (relight(image, model, holds) > RELEARN.levels) background.learned = Math.min(background.learned, RELEARN.frames);

  const odds = reusedArrays('odds', Float32Array, area);
  const slack = image === frame ? SLACK.still : SLACK.shaken;
  kernels().compareBackground(
    image,
    model,
    { ...FLOORS, threshold: settings.threshold, slack, darkestShadow: settings.shadows ? DARKEST_SHADOW : 1 },
    odds,
  );
  paint(odds, image, [...hidden, ...ignored], -settings.threshold);
  const mask = reusedArrays('mask', Uint8Array, area).fill(0);
  cleaner.clean(background.cleaning, { odds: { ...luma, values: odds }, guide: bandOf(image, 0) }, mask);

  const parts = connect(runsOf(mask, width), 0).filter((runs) => areaOf(runs) >= settings.minArea);
  const natures = parts.map((runs) => natureOf(runs, mask, image, model));
  const [objects, thin, phantoms, rims] = ['object', 'thin', 'phantom', 'rim'].map((nature) =>
    parts.filter((_, i) => natures[i] === nature),
  );
  const blobs = objects.map((runs) => withoutHoles(runs, LARGEST_HOLE));
  background.held = [...blobs, ...rims].flat();
  paint(holds.fill(0), image, phantoms.flat(), 1 / PHANTOM_FRAMES, FRINGE);
  paint(holds, image, background.held, Math.max(1e-7, seconds / settings.absorbSeconds), FRINGE);
  paint(holds, image, hidden, 1e-30);
  const rate = Math.max(Math.min(0.2, seconds / settings.learnSeconds), 1 / ++background.learned);
  kernels().learnBackground(image, holds, rate, model);
  return { blobs: [...blobs, ...thin], shift, camera: 'steady' };
}
