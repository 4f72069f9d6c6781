import { type OperatorFunction, pipe } from 'rxjs';
import * as z from 'zod';
import { InputError } from '../errors.js';
import { between, parseOptions, section, whole } from '../methods/options.js';
import { applyCalibration, calibrate } from '../methods/radar/calibration.js';
import { type Line, lineOf } from '../methods/radar/lines.js';
import { blankMasks } from '../methods/radar/region-ledger.js';
import { SCALES, type Strip } from '../methods/radar/strip.js';
import { holdsData } from '../methods/radar/zero-border.js';
import type { Checkpoint } from './checkpoint.js';
import { orderStrips, type PlacedStrip } from './order-strips.js';
import { blankReport, type IntensityRows, type Moment, type RadarReport, type RadarScene } from './radar-scene.js';
import { stateful } from './stateful.js';

export const sarOptions = section({
  scale: z
    .preprocess(
      (text) => String(text).toLowerCase(),
      z.enum(['auto', ...SCALES], 'expected auto, amplitude, intensity or db'),
    )
    .default('auto')
    .describe('What real samples are: `amplitude`, `intensity` or `db`. `auto` asks the metadata, and then guesses.'),
  looks: between(0.01, 1000).optional().describe('Independent looks a pixel. Without it they are estimated.'),
  bands: z
    .array(whole(1, 64), 'expected a list such as [1, 2]')
    .min(1)
    .optional()
    .describe('The bands to use, counted from 1. Without it, all.'),
});

export type IntensityOptions = z.input<typeof sarOptions>;
type Out = IntensityRows | RadarReport;

/** The scene is measured on this many rows, from the first that holds data. */
const CALIBRATION_ROWS = 256;
/** A longer gap gets no masks: its strip's row number is more likely wrong. */
const LONGEST_GAP = 2 ** 20;

interface State {
  scene: RadarScene | null;
  /** Rows that wait for the scene to be measured. */
  held: (Moment & { top: number; lines: Line[] })[];
  source: (Omit<PlacedStrip, 'samples'> & { bytes: boolean }) | null;
  next: number;
  above: Float32Array | undefined;
}

function chosenBands(bands: number, wanted: readonly number[] | undefined): number[] {
  const missing = wanted?.find((band) => band > bands);
  if (missing) throw new InputError(`sar.bands names band ${missing}, and the scene has ${bands}`);
  return wanted?.map((band) => band - 1) ?? Array.from({ length: bands }, (_, band) => band);
}

function measureScene(
  { source, held }: State,
  { scale, looks, bands: wanted }: z.output<typeof sarOptions>,
): RadarScene {
  const { width, bands: count, complex, georeference, bytes, scale: declared } = source as NonNullable<State['source']>;
  const forced = complex || scale === 'auto' ? undefined : scale;
  const known = complex ? 'intensity' : (forced ?? declared);
  const lines = held.flatMap((rows) => rows.lines).slice(0, CALIBRATION_ROWS);
  const bands = chosenBands(count, wanted).map((band) => band + 1);
  const scaleFrom = forced ? 'config' : known ? 'metadata' : 'values';
  return { ...calibrate(lines, { scale: known, looks }, bytes), width, bands, scaleFrom, georeference };
}

/**
 * From strips of any sample type to rows of intensity, with NaN where there is no data. The first rows
 * wait until the scene's scale and looks have been measured on them.
 *
 * ```
 * -s-s-s------s-|
 * -----(iii)--i-|
 * ```
 */
export function toIntensity(given: IntensityOptions = {}, checkpoint?: Checkpoint): OperatorFunction<Strip, Out> {
  const options = parseOptions(sarOptions, given, 'sar');

  function release(state: State, emit: (output: Out) => void): void {
    state.scene ??= measureScene(state, options);
    for (const rows of state.held.splice(0)) {
      for (const line of rows.lines) {
        applyCalibration(line, state.above, state.scene);
        [state.above] = line;
      }
      emit({ kind: 'intensity', scene: state.scene, ...rows });
    }
  }

  function take(state: State, { samples, ...strip }: PlacedStrip, emit: (output: Out) => void): void {
    const moment = { time: strip.time ?? 0, timestamp: strip.timestamp };
    const bands = chosenBands(strip.bands, options.bands);
    const lines = Array.from({ length: strip.height }, (_, y) => lineOf({ ...strip, samples }, y, bands));
    const begun = state.scene !== null || state.held.length > 0;
    const first = begun ? 0 : lines.findIndex(holdsData);
    const top = strip.top + (first < 0 ? lines.length : first);
    const blankFrom = state.source && strip.top - state.next <= LONGEST_GAP ? state.next : strip.top;
    if (top > blankFrom) emit(blankReport(strip.width, moment, blankMasks(blankFrom, top - blankFrom, strip.width)));
    state.source ??= { ...strip, bytes: samples instanceof Uint8Array };
    state.next = strip.top + strip.height;
    if (first >= 0) state.held.push({ ...moment, top, lines: lines.slice(first) });
    if (state.scene || state.held.reduce((rows, { lines: own }) => rows + own.length, 0) >= CALIBRATION_ROWS)
      release(state, emit);
  }

  return pipe(
    orderStrips(checkpoint),
    stateful<PlacedStrip | RadarReport, Out, State>(
      {
        name: 'toIntensity',
        start: () => ({ scene: null, held: [], source: null, next: 0, above: undefined }),
        step: (state, item, emit) => (item.kind === 'strip' ? take(state, item, emit) : emit(item)),
        flush(state, emit): void {
          if (state.held.length > 0) release(state, emit);
          else if (state.source && !state.scene) emit({ kind: 'warning', text: 'no pixel holds data in every band' });
        },
      },
      checkpoint,
    ),
  );
}
