// A running pipeline's pace, from what its threads report.
import { sum } from '../../methods/maths/vector.js';
import type { StreamName } from '../../pipelines/pipeline.js';
import type { News, Pulse } from '../../runtime/probe.js';
import { keyOf } from '../results/collections.js';
import type { Health } from '../shapes.js';

const HISTORY_SECONDS = 300;
const RATE_SECONDS = 5;
/** Streams that went to another Kafka worker never end here, so the longest silent are forgotten. */
const MOST_STREAMS = 10_000;
const STREAMS_SHOWN = 100;

interface Pace extends StreamName {
  frames: number;
  dropped: number;
  /** Its latest pulses, with their times in seconds. */
  recent: (Pick<Pulse, 'frames' | 'lag'> & { at: number })[];
}

export interface HealthRecord {
  take(news: News): void;
  /** None until the pipeline has been planned. */
  now(): Health | undefined;
  streams(): StreamName[];
}

function rateOf({ recent }: Pace, now: number): number {
  const [first, ...later] = recent;
  // Pulses come with frames, so the time since the last counts only once the stream has fallen silent.
  const end = Math.max(recent[recent.length - 1].at, now - 1);
  return later.length > 0 && now - first.at < 2 * RATE_SECONDS
    ? sum(later.map(({ frames }) => frames)) / (end - first.at)
    : 0;
}

/** `clock` gives seconds. */
export function recordHealth(clock = (): number => performance.now() / 1000): HealthRecord {
  const paces = new Map<string, Pace>();
  const operators = new Map<string, number>();
  const totals = { frames: 0, dropped: 0 };
  /** What came in each second of the run. */
  const seconds = new Map<number, { frames: number; lag: number | null }>();
  let run: { pipeline: string; strips: boolean; began: number; ended?: number } | undefined;
  let progress: number | null = null;
  let backlog: number | null = null;

  function takePulse({ stream, epoch, frames, dropped, lag, ended }: Pulse, at: number): void {
    const key = keyOf({ stream, epoch });
    const pace = paces.get(key) ?? { stream, epoch, frames: 0, dropped: 0, recent: [] };
    for (const own of [pace, totals])
      Object.assign(own, { frames: own.frames + frames, dropped: own.dropped + dropped });
    pace.recent = [...pace.recent.filter((pulse) => at - pulse.at < RATE_SECONDS), { frames, lag, at }];
    paces.delete(key);
    if (!ended) paces.set(key, pace);
    if (paces.size > MOST_STREAMS) paces.delete(paces.keys().next().value as string);
    const second = Math.floor(at - (run?.began ?? at));
    const before = seconds.get(second) ?? { frames: 0, lag: null };
    seconds.set(second, {
      frames: before.frames + frames,
      lag: lag === undefined ? before.lag : Math.max(lag, before.lag ?? 0),
    });
    for (const old of seconds.keys()) if (old < second - HISTORY_SECONDS) seconds.delete(old);
  }

  function take(news: News): void {
    if (news.kind === 'plan') run = { ...news, began: clock() };
    else if (news.kind === 'pulse') takePulse(news, clock());
    else if (news.kind === 'progress') progress = news.fraction ?? null;
    else if (news.kind === 'backlog') backlog = sum([...news.lags.values()]);
    else if (news.kind === 'times')
      for (const [name, own] of Object.entries(news.seconds)) operators.set(name, (operators.get(name) ?? 0) + own);
    else if (news.kind === 'done' && run) {
      run.ended = clock();
      paces.clear();
    }
  }

  /** Each whole second, with the rate over the few up to it. */
  function historyTo(elapsed: number): Health['history'] {
    const first = Math.max(0, Math.floor(elapsed) - HISTORY_SECONDS + RATE_SECONDS);
    return Array.from({ length: Math.floor(elapsed) - first }, (_, i) => {
      const window = Array.from({ length: Math.min(RATE_SECONDS, first + i + 1) }, (_, back) =>
        seconds.get(first + i - back),
      );
      return {
        frames_per_second: sum(window.map((own) => own?.frames ?? 0)) / window.length,
        lag_seconds: window.find(Boolean)?.lag ?? null,
      };
    });
  }

  function now(): Health | undefined {
    if (!run) return undefined;
    const at = run.ended ?? clock();
    const history = historyTo(at - run.began);
    const streams = [...paces.values()].map((pace) => {
      const { recent, ...counts } = pace;
      const last = recent[recent.length - 1];
      return {
        ...counts,
        frames_per_second: rateOf(pace, at),
        lag_seconds: last.lag ?? null,
        silent_seconds: at - last.at,
      };
    });
    const behind = (own: (typeof streams)[number]): number => Math.floor((own.lag_seconds ?? 0) + own.silent_seconds);
    const latest = run.ended === undefined ? history.at(-1) : undefined;
    return {
      pipeline: run.pipeline,
      state: run.ended === undefined ? 'running' : 'done',
      unit: run.strips ? 'strip' : 'frame',
      seconds: at - run.began,
      progress,
      ...totals,
      frames_per_second: latest?.frames_per_second ?? totals.frames / Math.max(1, at - run.began),
      lag_seconds: latest?.lag_seconds ?? null,
      lag_messages: backlog,
      operators: [...operators]
        .map(([operator, own]) => ({ operator, seconds: own, ms_per_frame: (1000 * own) / Math.max(1, totals.frames) }))
        .sort((a, b) => b.seconds - a.seconds),
      open_streams: paces.size,
      streams: streams.sort((a, b) => behind(b) - behind(a) || (a.stream < b.stream ? -1 : 1)).slice(0, STREAMS_SHOWN),
      history,
    };
  }

  return { take, now, streams: () => [...paces.values()].map(({ stream, epoch }) => ({ stream, epoch })) };
}
