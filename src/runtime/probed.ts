// The worker thread's side of a probe: it counts one stream's frames, and pairs some of them with their rows.
import { defer, finalize, type OperatorFunction, tap } from 'rxjs';
import type { Frame } from '../methods/picture/frame.js';
import { videoPictureOf } from '../methods/picture/preview.js';
import type { Result, StreamName } from '../pipelines/pipeline.js';
import { pipelineNamed } from '../pipelines/registry.js';
import { detectionsTable, masksTable } from '../pipelines/tables.js';
import { type Glimpse, leaseOf, type Probe, type ProbedPlan, tell } from './probe.js';

const PULSE_MS = 500;
const GLIMPSE_MS = 80;
const GLIMPSE_PIXELS = 960 * 540;
/** Pictures that wait for their rows. */
const MOST_HELD = 32;
const DRAWN = [masksTable.name, detectionsTable.name];

/** A strip has no number. */
type Item = Partial<Pick<Frame, 'index' | 'timestamp'>>;
type Times = () => Record<string, number>;

function startPulses(probe: Probe, name: StreamName, takeTimes?: Times): { count(item: Item): void; end(): void } {
  const since = { frames: 0, dropped: 0, lag: undefined as number | undefined };
  let next: number | undefined;
  let sentAt = -Infinity;
  let timer: NodeJS.Timeout | undefined;

  function send(ended: boolean): void {
    clearTimeout(timer);
    [timer, sentAt] = [undefined, performance.now()];
    tell(probe, { kind: 'pulse', ...name, ...since, ended });
    if (takeTimes) tell(probe, { kind: 'times', seconds: takeTimes() });
    Object.assign(since, { frames: 0, dropped: 0 });
  }

  return {
    count({ index, timestamp }): void {
      since.frames++;
      since.lag = timestamp === undefined ? undefined : Math.max(0, Date.now() - timestamp) / 1000;
      if (index !== undefined) {
        since.dropped += Math.max(0, index - (next ?? index));
        next = index + 1;
      }
      // A busy thread may not come to its timers, and a stream that stalls has only its timer.
      if (performance.now() - sentAt >= PULSE_MS) send(false);
      else timer ??= setTimeout(send, PULSE_MS, false).unref();
    },
    end: () => send(true),
  };
}

/** With `waits`, a picture is sent once its frame's rows have come. */
function startGlimpses(
  probe: Probe,
  name: StreamName,
  waits: boolean,
): { take(frame: Frame): void; pair(result: Result): void } {
  const lease = leaseOf(probe, name.stream);
  const held: Glimpse[] = [];
  let takenAt = -Infinity;
  return {
    take(frame): void {
      if (performance.now() - takenAt < GLIMPSE_MS || held.length >= MOST_HELD || !lease.holds()) return;
      takenAt = performance.now();
      const { index, time, width, height } = frame;
      const picture = videoPictureOf(frame, GLIMPSE_PIXELS);
      const glimpse: Glimpse = { kind: 'glimpse', ...name, frame: index, time, width, height, picture, rows: [] };
      if (waits) held.push(glimpse);
      else tell(probe, glimpse);
    },
    pair({ rows, settled }): void {
      while (held.length > 0 && held[0].frame < settled) {
        const [glimpse] = held.splice(0, 1);
        if (glimpse.frame === settled - 1)
          tell(probe, { ...glimpse, rows: rows.filter(({ table }) => DRAWN.includes(table)) });
      }
    },
  };
}

/** The same operator, reporting to the plan's probe if it has one. Give `takeTimes` unless the caller reports times. */
export function probed<In>(
  plan: ProbedPlan,
  name: StreamName,
  operator: OperatorFunction<In, Result>,
  takeTimes?: Times,
): OperatorFunction<In, Result> {
  const { probe } = plan;
  if (!probe) return operator;
  const pipeline = pipelineNamed(plan.pipeline);
  const waits = pipeline.tables(plan).some((table) => DRAWN.includes(table.name));
  return (source) =>
    defer(() => {
      const pulses = startPulses(probe, name, takeTimes);
      const glimpses = pipeline.takes === 'frames' ? startGlimpses(probe, name, waits) : undefined;
      return source.pipe(
        tap((item) => {
          pulses.count(item as Item);
          glimpses?.take(item as Frame);
        }),
        operator,
        tap((result) => glimpses?.pair(result)),
        finalize(pulses.end),
      );
    });
}
