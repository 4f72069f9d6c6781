// One Kafka stream on a worker thread: numbers its messages, decodes them, and runs the pipeline on them.
import { type OperatorFunction, Subject } from 'rxjs';
import { causeOf, InputError } from '../../errors.js';
import { decodeSnapshot, encodeSnapshot, type Numbering } from '../../io/checkpoint-format.js';
import { type FrameMessage, parseFrameMessage } from '../../io/kafka/frame-message.js';
import type { Headers } from '../../io/kafka/headers.js';
import { decodeSegment, isInitialisation, type SegmentContext, segmentFormatOf } from '../../io/media/segments.js';
import type { StoredFrame } from '../../io/media/stored-frames.js';
import type { Strip } from '../../methods/radar/strip.js';
import { type Checkpoint, createCheckpoint, type Snapshot } from '../../operators/checkpoint.js';
import { during } from '../../operators/stopwatch.js';
import type { Plan, Result } from '../../pipelines/pipeline.js';
import { pipelineNamed } from '../../pipelines/registry.js';
import { MEDIA } from '../media.js';
import { probed } from '../probed.js';
import { nextEpoch, placeOf, verdictOn } from './numbering.js';

export interface Task {
  /** With a session's first task. */
  readonly opening?: { readonly stream?: string; readonly numbering?: Numbering; readonly snapshot?: Uint8Array };
  /** Messages that were left out before this one. */
  readonly dropped: number;
  readonly message?: { readonly value: Uint8Array | null; readonly headers: Headers; readonly timestamp?: number };
  /** Ends what is open, and keeps the numbering. */
  readonly close?: boolean;
  readonly save: boolean;
}

export interface Outcome {
  readonly results: { readonly epoch: number; readonly result: Result }[];
  /** Why the message could not be used, or only in part. */
  fault?: string;
  repeat?: boolean;
  frames: number;
  numbering?: Numbering;
  open: boolean;
  /** No later result depends on a frame or row of this epoch below this. */
  settled: number;
  /** When it was asked for, or when a closed stream has something to keep. */
  snapshot?: Uint8Array;
}

export type Session = (task: Task) => Promise<Outcome>;

export function openSession(
  plan: Plan,
  { stream = '', numbering: stored, snapshot }: NonNullable<Task['opening']>,
): Session {
  const pipeline = pipelineNamed(plan.pipeline);
  const strips = pipeline.takes === 'strips';
  const restored = snapshot && decodeSnapshot(snapshot);
  let segments: SegmentContext = restored?.segments ?? {};
  let numbering = stored;
  let running: { items: Subject<unknown>; checkpoint: Checkpoint } | undefined;
  let failure: unknown;
  let settled = 0;
  let outcome: Outcome;

  function start(operators?: Snapshot): NonNullable<typeof running> {
    const epoch = numbering?.epoch ?? 0;
    const own = { items: new Subject<unknown>(), checkpoint: createCheckpoint(operators) };
    const operator = pipeline.operator(plan, own.checkpoint, { stream, epoch }) as OperatorFunction<unknown, Result>;
    own.items.pipe(probed(plan, { stream, epoch }, operator)).subscribe({
      next(result): void {
        outcome.results.push({ epoch, result });
        settled = Math.max(settled, result.settled);
      },
      error(error: unknown): void {
        failure = error;
      },
    });
    return own;
  }

  /** An operator that has thrown is gone. If the input was not to blame, the thread fails and the state is restored. */
  function run(work: () => void): void {
    during('pipeline', work);
    const error = failure;
    failure = undefined;
    if (error === undefined) return;
    running = undefined;
    throw error;
  }

  function close(): void {
    const own = running;
    running = undefined;
    run(() => own?.items.complete());
  }

  /** `end` is the number after the frame, or the row after the strip. */
  function feed(own: Numbering, item: unknown, end: number): void {
    own.reached = Math.max(own.reached, end);
    const { skip, epoch } = own;
    if (skip && (epoch < skip.epoch || (epoch === skip.epoch && end <= skip.below))) return;
    own.skip = undefined;
    running ??= start();
    const { items } = running;
    run(() => items.next(item));
    outcome.frames++;
  }

  async function takePicture(own: Numbering, stored: StoredFrame): Promise<void> {
    for await (const item of MEDIA[pipeline.takes].unpack(stored)) {
      const { top = own.reached, height } = item as Strip;
      if (strips) feed(own, running ? item : { ...(item as Strip), firstRow: own.reached }, top + height);
      else feed(own, item, stored.index + 1);
    }
  }

  async function takeSegment(
    own: Numbering,
    { bytes, index, time, timestamp }: StoredFrame,
    follows: boolean,
  ): Promise<void> {
    let count = 0;
    for await (const { width, height, time: offset, bytes: pixels, sound } of decodeSegment(bytes, segments, follows, {
      codec: 'raw',
      sound: plan.sound,
    })) {
      Object.assign(own, {
        step: count > 0 ? time + offset - own.time : own.step,
        index: index + count++,
        time: time + offset,
      });
      const moment = timestamp === undefined ? {} : { timestamp: timestamp + Math.round(1000 * offset) };
      feed(
        own,
        {
          index: own.index,
          time: own.time,
          ...moment,
          width,
          height,
          format: 'yuv420p',
          pixels,
          ...(sound && { sound }),
        },
        own.index + 1,
      );
    }
  }

  async function takeMessage({ picture, end, ...given }: FrameMessage, timestamp: number | undefined): Promise<void> {
    const bare = picture !== undefined && !picture.raw && !picture.strip;
    const video = bare && !strips && segmentFormatOf(picture.bytes) !== undefined;
    let ending = end || (strips && bare && picture.row === undefined);
    try {
      if (!picture) return;
      if (video && isInitialisation(picture.bytes))
        return void (await decodeSegment(picture.bytes, segments, false, { codec: 'raw' }).next());
      const arrival = { ...given, row: strips ? picture.row : undefined, timestamp };
      const verdict = verdictOn(arrival, numbering);
      if (verdict === 'repeat') {
        outcome.repeat = true;
        ending &&= !strips;
        return;
      }
      if (verdict === 'restart' || !numbering) {
        close();
        numbering = nextEpoch(arrival, numbering);
        settled = 0;
      }
      const place = placeOf(arrival, numbering, video);
      const follows = numbering.index >= 0 && numbering.dropped === 0 && place.index === numbering.index + 1;
      Object.assign(numbering, place, { first: arrival.row ?? place.index, timestamp: timestamp ?? 0, dropped: 0 });
      const frame = { ...picture, ...place, timestamp };
      await (video ? takeSegment(numbering, frame, follows) : takePicture(numbering, frame));
    } finally {
      if (ending && numbering) numbering.ended = true;
      if (ending) close();
    }
  }

  if (restored?.operators) running = start(restored.operators);
  return async ({ message, dropped, close: closing, save }) => {
    outcome = { results: [], frames: 0, open: false, settled: 0 };
    if (numbering) numbering.dropped += dropped;
    try {
      if (message) await takeMessage(parseFrameMessage(message.value, message.headers), message.timestamp);
      if (closing) close();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      outcome.fault = causeOf(error);
    }
    if (!running) segments = { initialisation: segments.initialisation };
    const state = (): Uint8Array => encodeSnapshot({ operators: running?.checkpoint.save(), segments });
    const saved = (running ? save : segments.initialisation) ? during('snapshot', state) : undefined;
    // Nothing large may stay in `outcome`, which lives until the stream's next task.
    return {
      ...outcome,
      results: outcome.results.splice(0),
      snapshot: saved,
      numbering,
      open: running !== undefined,
      settled,
    };
  };
}
