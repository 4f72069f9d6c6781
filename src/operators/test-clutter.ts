import { defer, map, type OperatorFunction } from 'rxjs';
import { type Area, clipAlarms, type PixelTest, pixelTestOf } from '../methods/detection/areas.js';
import { detectorSlot } from '../methods/detection/slot.js';
import { type Choice, choose } from '../methods/slot.js';
import type { MergedRows, RadarReport, TestedRows } from './radar-scene.js';

export interface Areas {
  /** No alarm is raised inside this, */
  readonly ignore?: Area;
  /** nor outside this. */
  readonly within?: Area;
}

/**
 * Finds the pixels that are too bright for their clutter, by the chosen detector.
 *
 * ```
 * -m-m-|
 * -t-t-|
 * ```
 */
export function testClutter(
  choice: Partial<Choice> = {},
  areas: Areas = {},
): OperatorFunction<MergedRows | RadarReport, TestedRows | RadarReport> {
  const detect = choose(detectorSlot, choice);
  return (source) =>
    defer(() => {
      let allowed: PixelTest | undefined;
      return source.pipe(
        map((item): TestedRows | RadarReport => {
          if (item.kind !== 'merged') return item;
          const { window, ...place } = item;
          if (!allowed && (areas.ignore || areas.within)) {
            const [ignored, within] = [areas.ignore, areas.within].map((area) => area && pixelTestOf(area, item.scene));
            allowed = (x, y) => !ignored?.(x, y) && (within?.(x, y) ?? true);
          }
          const alarms = allowed ? clipAlarms(detect(window), allowed) : detect(window);
          const { rows, begin, end } = window;
          return { ...place, kind: 'tested', rows: rows.slice(begin, end), ahead: rows.slice(end), alarms };
        }),
      );
    });
}
