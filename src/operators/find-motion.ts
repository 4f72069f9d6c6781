import type { OperatorFunction } from 'rxjs';
import { InputError } from '../errors.js';
import { type Background, type BackgroundSettings, observe, startBackground } from '../methods/background/gaussian.js';
import type { Cleaner } from '../methods/cleaning/slot.js';
import type { Run } from '../methods/detection/blobs.js';
import { componentsOf } from '../methods/picture/bands.js';
import { checkPicture, type Frame } from '../methods/picture/frame.js';
import { fitSize } from '../methods/picture/resize.js';
import { type Point, runsInside } from '../methods/tracking/geometry.js';
import { type Layout, misfitOf } from '../methods/tracking/rules.js';
import type { Checkpoint } from './checkpoint.js';
import { stateful } from './stateful.js';
import { type Instant, instantOf, type View } from './watched.js';

const USUAL_STEP = 1 / 25;
/** A pause is a gap when it lasts this many seconds, and this many of the usual steps. */
const GAP = { seconds: 1.5, steps: 5 };
/** A frame's print is one of its pixels in so many. */
const PRINT_STRIDE = 7;

interface Memory {
  readonly size: Point;
  readonly background: Background;
  readonly ignored: Run[];
  /** Some pixels of the last frame, and when they last changed. */
  readonly print: Float32Array;
  changed: Instant;
  last: Instant;
  /** The usual seconds between two frames. */
  step: number | null;
  camera: View['camera'];
  since: Instant;
}

/** Keeps the frame's print, and says whether it differs from the last. */
function hasChanged(print: Float32Array, luma: Float32Array): boolean {
  let i = 0;
  while (i < print.length && print[i] === luma[PRINT_STRIDE * i]) i++;
  const changed = i < print.length;
  for (; i < print.length; i++) print[i] = luma[PRINT_STRIDE * i];
  return changed;
}

/** Halfway to the pause, which counts as two steps at most. So a camera that slows down for good soon stops having gaps. */
function nextStep(step: number, pause: number): number {
  return (step + Math.min(pause, 2 * step)) / 2;
}

/**
 * Finds each frame's moving blobs against a background that it learns, and what state the camera is in.
 *
 * ```
 * -f-f-f-|
 * -v-v-v-|
 * ```
 */
export function findMotion(
  settings: BackgroundSettings,
  cleaner: Cleaner,
  layout: Layout,
  checkpoint?: Checkpoint,
): OperatorFunction<Frame, View> {
  return stateful<Frame, View, { memory: Memory | null }>(
    {
      name: 'background',
      start: () => ({ memory: null }),
      step(state, frame, emit): void {
        checkPicture(frame);
        const { rows: height, columns: width } = fitSize(frame, settings.maxPixels);
        const scale: Point = [frame.width / width, frame.height / height];
        const image = componentsOf(frame, { width, height });
        const now = instantOf(frame);
        const resized = state.memory?.size[0] !== frame.width || state.memory.size[1] !== frame.height;
        if (resized) {
          const misfit = misfitOf(layout, frame);
          if (misfit) throw new InputError(misfit);
          state.memory = {
            size: [frame.width, frame.height],
            background: startBackground(image, cleaner),
            ignored: Object.values(layout.ignore).flatMap((polygon) => runsInside(polygon, scale, height)),
            print: new Float32Array(Math.ceil((width * height) / PRINT_STRIDE)),
            changed: now,
            last: state.memory?.last ?? now,
            step: state.memory?.step ?? null,
            camera: 'steady',
            since: now,
          };
        }
        const memory = state.memory as Memory;
        const pause = frame.time - memory.last.time;
        const gap = memory.step !== null && pause > Math.max(GAP.seconds, GAP.steps * memory.step);
        const seconds = pause > 0 && !gap ? pause : (memory.step ?? USUAL_STEP);
        if (pause > 0) memory.step = nextStep(memory.step ?? pause, pause);
        if (hasChanged(memory.print, image.values) || gap) memory.changed = now;
        const { camera: seen, ...sighting } = observe(
          memory.background,
          image,
          seconds,
          memory.ignored,
          cleaner,
          settings,
        );
        const camera =
          seen === 'steady' && frame.time - memory.changed.time >= settings.frozenSeconds ? 'frozen' : seen;
        if (camera !== memory.camera)
          Object.assign(memory, { camera, since: camera === 'frozen' ? memory.changed : now });
        const gapAfter = gap ? memory.last : undefined;
        memory.last = now;
        emit({
          frame,
          width,
          height,
          scale,
          seconds,
          ...sighting,
          camera,
          since: memory.since,
          gapAfter,
          fresh: resized || gap,
        });
      },
    },
    checkpoint,
  );
}
