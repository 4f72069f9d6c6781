import type { OperatorFunction } from 'rxjs';
import { causeOf } from '../errors.js';
import { areaOf, boxOf } from '../methods/detection/blobs.js';
import { contrastOf, rankerSlot } from '../methods/detection/ranking.js';
import type { Model } from '../methods/model.js';
import { type Mapping, pixelsToLonLat } from '../methods/radar/georeference.js';
import { type Choice, choose } from '../methods/slot.js';
import type { Checkpoint } from './checkpoint.js';
import type { AlarmGroups } from './group-alarms.js';
import type { RadarReport, RadarScene, Target } from './radar-scene.js';
import { stateful } from './stateful.js';

interface State {
  nextId: number;
  /** Not saved: it is made again from the scene. */
  locate?: Mapping | null;
}

function locatorOf({ georeference }: RadarScene, warn: (text: string) => void): Mapping | null {
  try {
    return georeference ? pixelsToLonLat(georeference) : null;
  } catch (error) {
    warn(`${causeOf(error)}; detections get no lon and lat`);
    return null;
  }
}

/**
 * Scores each group of alarms, and places its targets on the Earth. With a model the default is its
 * discriminator, and without one it is contrast. Each report's targets are in order of score.
 *
 * ```
 * -g-g-|
 * -T-T-|
 * ```
 */
export function rankTargets(
  model?: Model,
  choice: Partial<Choice> = {},
  checkpoint?: Checkpoint,
): OperatorFunction<AlarmGroups | RadarReport, RadarReport> {
  const rank = choose(rankerSlot, { ...(!model && { method: 'contrast' }), ...choice })(model);
  return stateful<AlarmGroups | RadarReport, RadarReport, State>(
    {
      name: 'rankTargets',
      start: () => ({ nextId: 0 }),
      save: ({ nextId }) => ({ nextId }),
      step(state, item, emit): void {
        if (item.kind !== 'groups') {
          // As with regions, a scene that is taken up in the middle does not use a number twice.
          if (item.kind === 'scene') state.nextId = 1 + item.top * item.scene.width;
          emit(item);
          return;
        }
        if (state.locate === undefined) state.locate = locatorOf(item.scene, (text) => emit({ kind: 'warning', text }));
        const targets = item.groups.flatMap(({ runs: group, around }) =>
          rank(group, around).map(({ runs, score }): Target => {
            const box = boxOf(runs);
            const [lon, lat] = state.locate?.((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2) ?? [];
            return {
              id: state.nextId++,
              ...box,
              area: areaOf(runs),
              contrast: contrastOf(runs, group, around),
              score,
              lon,
              lat,
            };
          }),
        );
        emit({
          kind: 'targets',
          time: item.time,
          timestamp: item.timestamp,
          targets: targets.sort((a, b) => b.score - a.score),
        });
      },
    },
    checkpoint,
  );
}
