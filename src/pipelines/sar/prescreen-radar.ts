import { type OperatorFunction, pipe } from 'rxjs';
import type { Model } from '../../methods/model.js';
import type { Strip } from '../../methods/radar/strip.js';
import type { Choice } from '../../methods/slot.js';
import type { Checkpoint } from '../../operators/checkpoint.js';
import { type AlarmGroups, type GroupOptions, groupAlarms } from '../../operators/group-alarms.js';
import { type MergeOptions, mergeRegions } from '../../operators/merge-regions.js';
import type { RadarReport } from '../../operators/radar-scene.js';
import { rankTargets } from '../../operators/rank-targets.js';
import { timed } from '../../operators/stopwatch.js';
import { type Areas, testClutter } from '../../operators/test-clutter.js';
import { type IntensityOptions, toIntensity } from '../../operators/to-intensity.js';

/** The config sections of the same names. */
export interface RadarOptions extends MergeOptions {
  readonly sar?: IntensityOptions;
  readonly detect?: Partial<Choice>;
  readonly mask?: Areas;
  readonly group?: GroupOptions;
  readonly discriminate?: Partial<Choice>;
  /** Without it, targets are scored by contrast. */
  readonly model?: Model;
}

export function findAlarms(
  options: RadarOptions,
  checkpoint?: Checkpoint,
): OperatorFunction<Strip, AlarmGroups | RadarReport> {
  return pipe(
    timed('toIntensity', toIntensity(options.sar, checkpoint)),
    timed('mergeRegions', mergeRegions(options, checkpoint)),
    timed('testClutter', testClutter(options.detect, options.mask)),
    timed('groupAlarms', groupAlarms(options.group, checkpoint)),
  );
}

/**
 * The `sar` pipeline: from one scene's strips to reports of its regions and targets, while the scene is
 * still arriving. The reports do not depend on where the strips were cut.
 *
 * @example
 * from(readStrips('scene.tif')).pipe(prescreenRadar({ model: await loadShipModel() }));
 */
export function prescreenRadar(
  options: RadarOptions = {},
  checkpoint?: Checkpoint,
): OperatorFunction<Strip, RadarReport> {
  return pipe(
    findAlarms(options, checkpoint),
    timed('rankTargets', rankTargets(options.model, options.discriminate, checkpoint)),
  );
}
