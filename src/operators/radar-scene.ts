// What flows between the radar operators. Each takes one kind, and passes the reports on untouched.
import type { AlarmRun, ClutterWindow } from '../methods/detection/detector.js';
import type { Union } from '../methods/merging/front.js';
import type { Calibration } from '../methods/radar/calibration.js';
import type { Georeference } from '../methods/radar/georeference.js';
import type { Line } from '../methods/radar/lines.js';
import type { MaskStrip, RadarRegion } from '../methods/radar/region-ledger.js';
import type { Joining } from '../methods/segmenter/segmenter.js';

export interface Moment {
  /** Those of the latest strip. */
  readonly time: number;
  readonly timestamp?: number;
}

export interface RadarScene extends Calibration {
  readonly width: number;
  /** Those in use, counted from 1. */
  readonly bands: readonly number[];
  readonly scaleFrom: 'config' | 'metadata' | 'values';
  readonly georeference?: Georeference;
}

/** Rows from `top` on. If they do not follow the last, those between are missing. */
export interface SceneRows extends Moment {
  readonly scene: RadarScene;
  readonly top: number;
}

export interface IntensityRows extends SceneRows {
  readonly kind: 'intensity';
  readonly lines: readonly Line[];
}

export interface MergedRows extends SceneRows {
  readonly kind: 'merged';
  readonly window: ClutterWindow;
}

export interface TestedRows extends SceneRows {
  readonly kind: 'tested';
  readonly rows: readonly Float32Array[];
  /** The rows after them, as far as they have come. */
  readonly ahead: readonly Float32Array[];
  readonly alarms: readonly AlarmRun[];
}

export interface Target {
  /** Its number in the scene. */
  readonly id: number;
  /** The box in pixels, its ends excluded. */
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
  readonly area: number;
  /** Its mean intensity over the clutter's, in decibels. */
  readonly contrast: number;
  readonly score: number;
  /** WGS 84, at the centre of the box. */
  readonly lon?: number;
  readonly lat?: number;
}

/** Comes once, when the scene's first rows have been measured. */
export interface SceneReport extends SceneRows {
  readonly kind: 'scene';
  readonly lambda: number;
}

export interface RegionReport extends Moment {
  readonly kind: 'regions';
  readonly width: number;
  readonly masks: readonly MaskStrip[];
  /** Regions of earlier masks that have become one. */
  readonly unions: readonly Union[];
  readonly finished: readonly RadarRegion[];
  readonly hierarchy: readonly Joining[];
}

export interface TargetReport extends Moment {
  readonly kind: 'targets';
  readonly targets: readonly Target[];
}

/** A `problem` is a strip that is missing or was refused. The scene goes on. */
export interface Notice {
  readonly kind: 'problem' | 'warning';
  readonly text: string;
}

export type RadarReport = SceneReport | RegionReport | TargetReport | Notice;

export function blankReport(width: number, moment: Moment, masks: readonly MaskStrip[]): RegionReport {
  return { kind: 'regions', ...moment, width, masks, unions: [], finished: [], hierarchy: [] };
}
