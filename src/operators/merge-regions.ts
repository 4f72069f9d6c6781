import type { OperatorFunction } from 'rxjs';
import type { z } from 'zod';
import { WINDOW_MARGIN } from '../methods/detection/detector.js';
import { HALO } from '../methods/merging/grains.js';
import { mergeSlot } from '../methods/merging/slot.js';
import { between, flag, parseOptions, section, whole } from '../methods/options.js';
import { type Stretch, type StretchSettings, settleRows, startStretch } from '../methods/radar/stretch.js';
import { type Choice, choose } from '../methods/slot.js';
import type { Checkpoint } from './checkpoint.js';
import type { IntensityRows, MergedRows, RadarReport, RadarScene, SceneRows } from './radar-scene.js';
import { stateful } from './stateful.js';

export const regionOptions = section({
  lambda: between(0, 1e12).optional().describe('What a pixel of border costs, against squared error in log intensity.'),
  coarseness: between(0.001, 1e6)
    .default(3)
    .describe('Without `lambda`, it is this over the looks, summed over the bands.'),
  cell: whole(1, 16)
    .optional()
    .describe('Merging starts from squares of this many pixels a side. Without it: 2, or up to 4 where looks are few.'),
  rows: whole(1, 2 ** 30)
    .default(256)
    .describe('Rows that are merged at a time, however the strips are cut.'),
  delay: whole(WINDOW_MARGIN, 2 ** 30)
    .default(128)
    .describe('Masks leave this many rows behind the latest.'),
  hierarchy: flag().default(true).describe('Whether `merges` also gets the merges above lambda.'),
});

export type RegionOptions = z.input<typeof regionOptions>;

/** The config sections of the same names. */
export interface MergeOptions {
  readonly regions?: RegionOptions;
  readonly merge?: Partial<Choice>;
  readonly output?: { readonly quality?: boolean };
}

type Out = MergedRows | RadarReport;

/** About where speckle's regions start to run together. Below it, a merge depends only on what is near. */
const GRAIN_COARSENESS = 0.2;

/** The variance of the logarithm of a mean of many pixels, times their number. */
const noiseOf = ({ looks }: RadarScene): number => looks.reduce((sum, own) => sum + 1 / own, 0);

/** A cell smaller than the speckle's own grain would only cost time. */
function sideFor({ looks }: RadarScene): number {
  const LOOKS_IN_A_CELL = 3;
  return Math.min(4, Math.max(2, Math.round(Math.sqrt(LOOKS_IN_A_CELL / Math.max(...looks)))));
}

const rowAfter = ({ top, lines, pending }: Stretch): number => top + lines.length + pending.length;

interface State {
  latest: SceneRows | null;
  stretch: Stretch | null;
}

/**
 * Merges a scene's rows into regions as they come. It gives a report of masks and finished regions for
 * each block of rows, and then the rows themselves with their regions, for `testClutter`.
 *
 * ```
 * -i-i-i----i-i----|
 * -S---(Rm)---(Rm)-(Rm)|
 * ```
 */
export function mergeRegions(
  { regions = {}, merge: choice, output }: MergeOptions = {},
  checkpoint?: Checkpoint,
): OperatorFunction<IntensityRows | RadarReport, Out> {
  const { lambda, coarseness, cell, rows, delay, hierarchy } = parseOptions(regionOptions, regions, 'regions');
  const merge = choose(mergeSlot, choice);

  function settingsFor({ scene }: SceneRows): StretchSettings & { rows: number } {
    const side = cell ?? sideFor(scene);
    const inCells = (count: number): number => side * Math.ceil(count / side);
    const schedule = {
      merge,
      lambda: lambda ?? coarseness * noiseOf(scene),
      grainLambda: GRAIN_COARSENESS * noiseOf(scene),
    };
    return {
      ...scene,
      ...schedule,
      side,
      rows: inCells(rows),
      delay: inCells(delay),
      margin: inCells(WINDOW_MARGIN),
      hierarchy,
      quality: output?.quality,
    };
  }

  function settle({ latest, stretch }: State, last: boolean, emit: (output: Out) => void): void {
    if (!latest || !stretch) return;
    const { scene, time, timestamp } = latest;
    const settled = settleRows(stretch, last, settingsFor(latest));
    if (!settled) return;
    const { window, ...report } = settled;
    emit({ kind: 'regions', time, timestamp, width: scene.width, ...report });
    emit({ kind: 'merged', time, timestamp, scene, top: window.top + window.begin, window });
  }

  const flush = (state: State, emit: (output: Out) => void): void => settle(state, true, emit);

  return stateful<IntensityRows | RadarReport, Out, State>(
    {
      name: 'mergeRegions',
      start: () => ({ latest: null, stretch: null }),
      step(state, item, emit): void {
        if (item.kind !== 'intensity') {
          emit(item);
          return;
        }
        const { kind: _kind, lines, ...latest } = item;
        const { scene, top } = latest;
        if (!state.latest) emit({ kind: 'scene', ...latest, lambda: settingsFor(latest).lambda });
        if (!state.stretch || top !== rowAfter(state.stretch)) {
          flush(state, emit);
          state.stretch = startStretch(top, scene.width, lines[0].length);
        }
        state.latest = latest;
        const settings = settingsFor(latest);
        for (const line of lines) {
          state.stretch.pending.push(line);
          if (state.stretch.pending.length === settings.rows + HALO * settings.side) settle(state, false, emit);
        }
      },
      flush,
    },
    checkpoint,
  );
}
