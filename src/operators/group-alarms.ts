import type { OperatorFunction } from 'rxjs';
import type { z } from 'zod';
import { areaOf, boxOf, connect } from '../methods/detection/blobs.js';
import type { Surroundings } from '../methods/detection/candidates.js';
import type { AlarmRun } from '../methods/detection/detector.js';
import { outlined } from '../methods/detection/outline.js';
import { CONTEXT_REACH } from '../methods/detection/traits.js';
import { oneOf, parseOptions, section, whole } from '../methods/options.js';
import type { Checkpoint } from './checkpoint.js';
import type { RadarReport, SceneRows, TestedRows } from './radar-scene.js';
import { stateful } from './stateful.js';

export const groupOptions = section({
  gap: whole(0, 32).default(3).describe('Alarms with at most this many pixels between them are one group.'),
  minArea: whole(1).default(1).describe('A group of fewer pixels is dropped.'),
  maxRows: whole(8, 4096)
    .default(400)
    .describe('A group that has gone on for this many rows is cut, which bounds memory.'),
  outline: oneOf('alarms', 'geos')
    .default('alarms')
    .describe("A target's pixels are its alarms, or what GeoS makes of them."),
});

export type GroupOptions = z.input<typeof groupOptions>;

export interface AlarmGroups extends SceneRows {
  readonly kind: 'groups';
  readonly groups: readonly { readonly runs: readonly AlarmRun[]; readonly around: Surroundings }[];
}

interface State {
  latest: SceneRows | null;
  /** The scene's row that is first of `rows`. */
  top: number;
  rows: Float32Array[];
  waiting: AlarmRun[];
}

type Out = AlarmGroups | RadarReport;

/**
 * Joins nearby alarms. A group leaves once no later row can add to it and its surroundings have come,
 * so it is the same wherever the blocks of rows were cut.
 *
 * ```
 * -t-t-t-|
 * -g---g-g|
 * ```
 */
export function groupAlarms(
  options: GroupOptions = {},
  checkpoint?: Checkpoint,
): OperatorFunction<TestedRows | RadarReport, Out> {
  const { gap, minArea, maxRows, outline } = parseOptions(groupOptions, options, 'group');

  /** Without `ahead`, no more rows will come. */
  function release(state: State, ahead: readonly Float32Array[] | undefined, emit: (output: Out) => void): void {
    const tested = state.top + state.rows.length;
    const rows = [...state.rows, ...(ahead ?? [])];
    const groups: AlarmGroups['groups'][number][] = [];
    const waiting = new Set<AlarmRun>();
    for (const runs of connect(state.waiting, gap)) {
      const { y0, y1 } = boxOf(runs);
      const complete = y1 + gap < tested && y1 + CONTEXT_REACH <= state.top + rows.length;
      if (ahead && !complete && y1 - y0 < maxRows) {
        for (const run of runs) waiting.add(run);
      } else if (areaOf(runs) >= minArea) {
        const top = Math.max(state.top, y0 - CONTEXT_REACH);
        const around = { top, rows: rows.slice(top - state.top, y1 + CONTEXT_REACH - state.top) };
        groups.push({ runs: outline === 'geos' ? outlined(runs, around) : runs, around });
      }
    }
    state.waiting = state.waiting.filter((run) => waiting.has(run));
    const unneeded = Math.max(0, (state.waiting[0]?.y ?? tested) - CONTEXT_REACH - state.top);
    state.rows = state.rows.slice(unneeded);
    state.top += unneeded;
    if (state.latest && groups.length > 0) emit({ ...state.latest, kind: 'groups', groups });
  }

  return stateful<TestedRows | RadarReport, Out, State>(
    {
      name: 'groupAlarms',
      start: () => ({ latest: null, top: 0, rows: [], waiting: [] }),
      step(state, item, emit): void {
        if (item.kind !== 'tested') {
          emit(item);
          return;
        }
        const { kind: _kind, rows, ahead, alarms, ...latest } = item;
        if (item.top !== state.top + state.rows.length) {
          release(state, undefined, emit);
          Object.assign(state, { top: item.top, rows: [] });
        }
        Object.assign(state, { latest, rows: state.rows.concat(rows), waiting: state.waiting.concat(alarms) });
        release(state, ahead, emit);
      },
      flush: (state, emit) => release(state, undefined, emit),
    },
    checkpoint,
  );
}
