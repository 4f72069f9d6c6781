import type { Run } from '../../methods/detection/blobs.js';
import { MOST_RUNS } from '../../methods/regions/runs.js';
import type { TrackedObject, View, Watched } from '../../operators/watched.js';
import type { Rows } from '../table.js';
import { conceptsTable, detectionsTable, eventsTable, masksTable } from '../tables.js';

type TrackRun = Run & { readonly id: number };

/** The tracks' pixels, moved back to where the frame has them, row by row. */
function runsInFrame({ width, height, shift }: View, tracks: readonly TrackedObject[]): TrackRun[] {
  const [dx, dy] = [Math.round(shift.dx), Math.round(shift.dy)];
  const moved: TrackRun[] = [];
  for (const { id, runs } of tracks) {
    for (const { y, x0, x1 } of runs)
      if (y + dy >= 0 && y + dy < height)
        moved.push({ id, y: y + dy, x0: Math.max(0, x0 + dx), x1: Math.min(width, x1 + dx) });
  }
  return moved.sort((a, b) => a.y - b.y || a.x0 - b.x0);
}

/** As `encodeRuns` does for a label map, but from runs, so that the pixels of the background cost nothing. */
function maskRows({ frame, width, height }: View, runs: readonly TrackRun[]): Rows {
  const strips = [{ y0: 0, ids: [] as number[], lengths: [] as number[] }];
  let reached = 0;
  function fill(id: number, end: number): void {
    if (end <= reached) return;
    const { ids, lengths } = strips[strips.length - 1];
    if (ids[ids.length - 1] !== id) {
      ids.push(id);
      lengths.push(0);
    }
    lengths[lengths.length - 1] += end - reached;
    reached = end;
  }
  for (const { id, y, x0, x1 } of runs) {
    if (strips[strips.length - 1].ids.length > MOST_RUNS && reached <= y * width) {
      fill(0, y * width);
      strips.push({ y0: y, ids: [], lengths: [] });
    }
    if (x1 <= x0) continue;
    fill(0, y * width + x0);
    fill(id, y * width + x1);
  }
  fill(0, width * height);
  return masksTable.of(
    strips.map(({ y0, ids, lengths }, i) => ({
      frame: frame.index,
      time: frame.time,
      timestamp: frame.timestamp,
      y0,
      width,
      height: (strips[i + 1]?.y0 ?? height) - y0,
      run_ids: new Float64Array(ids),
      run_lengths: new Int32Array(lengths),
    })),
  );
}

function detectionRows({ frame: { index, time, timestamp } }: View, tracks: readonly TrackedObject[]): Rows {
  return detectionsTable.of(
    tracks
      .filter(({ confirmed }) => confirmed)
      .map(({ id, x0, y0, x1, y1, score, area, novelty }) => ({
        frame: index,
        time,
        timestamp,
        track: id,
        x0,
        y0,
        x1,
        y1,
        score,
        area,
        novelty,
        contrast: NaN,
      })),
  );
}

export function rowsOf({ view, tracks, ended, events }: Watched, withMasks: boolean): Rows[] {
  return [
    ...(view && withMasks ? [maskRows(view, runsInFrame(view, tracks))] : []),
    ...(view ? [detectionRows(view, tracks)] : []),
    conceptsTable.of(
      ended.flatMap(({ id, start, concepts = [] }) =>
        concepts.map((own) => ({ start_frame: start?.index ?? 0, timestamp: start?.timestamp, track: id, ...own })),
      ),
    ),
    eventsTable.of(
      events.map(({ id, phase, rule, track, kind, score, thumbnail, signal, label, clip, timestamp, ...rest }) => ({
        ...{ event_id: id, phase, rule, track, kind, score, thumbnail, signal, label, clip, timestamp },
        start_frame: rest.startFrame,
        end_frame: rest.endFrame,
        start_time: rest.startTime,
        end_time: rest.endTime,
        label_score: rest.labelScore,
      })),
    ),
  ];
}
