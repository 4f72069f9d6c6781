import * as z from 'zod';
import type { RegionGraph } from '../merging/region-graph.js';
import { between } from '../options.js';

/** Rows of a scene around those that are to be tested, with their regions. */
export interface ClutterWindow {
  /** The scene's row that is first here. */
  readonly top: number;
  /** Intensity, with NaN for no data. */
  readonly rows: readonly Float32Array[];
  /** The rows to test, counted from `top`. */
  readonly begin: number;
  readonly end: number;
  /** The region of each square of `side` pixels, or -1. */
  readonly labels: Int32Array;
  readonly side: number;
  readonly graph: RegionGraph;
}

/** Pixels side by side that are too bright for their clutter. */
export interface AlarmRun {
  readonly y: number;
  readonly x0: number;
  x1: number;
  /** The clutter's typical intensity, and the threshold, at the first pixel. */
  readonly clutter: number;
  readonly threshold: number;
}

/** Gives the runs in order of row and then of column. */
export type Detector = (window: ClutterWindow) => AlarmRun[];

/** A window has at least this many rows before and after those that are tested, where the scene does. */
export const WINDOW_MARGIN = 64;

export const testOptions = {
  falseAlarmRate: between(1e-15, 0.1).default(1e-6).describe('The chance that a pixel of clutter raises an alarm.'),
  clutter: z
    .enum(['gamma', 'log-normal'])
    .default('gamma')
    .describe("The law of the clutter's intensity: `gamma` or `log-normal`."),
};

export function addAlarm(runs: AlarmRun[], x: number, y: number, clutter: number, threshold: number): void {
  const last = runs[runs.length - 1];
  if (last?.y === y && last.x1 === x) last.x1++;
  else runs.push({ y, x0: x, x1: x + 1, clutter, threshold });
}
