// Runs a pipeline on a topic, at least once: an offset is committed only after the sink has
// acknowledged every result that depends on it.
import { causeOf, InputError } from '../errors.js';
import { type Incoming, joinGroup } from '../io/kafka/consumer.js';
import { type FrameMessage, parseFrameMessage } from '../io/kafka/frame-message.js';
import type { Result } from '../pipelines/pipeline.js';
import { createOffsetLedger } from './offset-ledger.js';
import { startPool } from './pool.js';
import type { StreamEvent } from './protocol.js';
import { pullLoop } from './pull-loop.js';
import type { Totals } from './read-inputs.js';
import type { StreamName } from './recorder.js';
import type { Run } from './run-files.js';
import { createStreamTable, type StreamLimits } from './stream-table.js';

/** A stream's name is in every one of its rows. */
const LONGEST_NAME = 4096;

export interface KafkaSource extends StreamLimits {
  readonly brokers: string;
  readonly topic: string;
  readonly group: string;
  readonly untilIdle: number | undefined;
}

export async function runKafka(source: KafkaSource, run: Run): Promise<Totals> {
  const { recorder, monitor } = run;
  const ledger = createOffsetLedger();
  const names = new Map<number, StreamName>();
  const totals = { streams: 0, frames: 0 };
  let committed = '';
  let committedAt = performance.now();

  async function onEvent(event: StreamEvent<Result>): Promise<void> {
    const name = names.get(event.id) as StreamName;
    if (event.type === 'output') {
      await recorder.record(name, event.output);
      ledger.settle(event.id, event.output.settled);
    } else if (event.type === 'problem') {
      await recorder.problem(name, event.origin ?? name.stream, event.reason);
      if (event.index !== undefined) ledger.discard(event.id, event.index);
    } else if (event.type === 'progress') {
      totals.frames += event.frames;
    } else if (event.type === 'closed') {
      ledger.release(event.id);
      names.delete(event.id);
    }
  }

  const pool = await startPool({ kind: 'pipeline', plan: run.plan }, run, onEvent);
  const streams = createStreamTable(source, (id, crowded) => {
    if (crowded)
      monitor.warning(
        `more than ${source.maxStreams} streams are open, so shots are cut short; raise kafka.maxStreams`,
      );
    pool.end(id);
  });

  async function route({ topic, partition, offset, key, value, headers, timestamp }: Incoming): Promise<void> {
    const origin = `${topic}/${partition}@${offset}`;
    const stream = key?.slice(0, LONGEST_NAME) ?? `${topic}/${partition}`;
    let message: FrameMessage;
    try {
      if (key && key !== stream) throw new InputError(`the key is longer than ${LONGEST_NAME} characters`);
      message = parseFrameMessage(value, headers);
    } catch (error) {
      return recorder.problem({ stream, epoch: streams.epochOf(stream, partition) }, origin, causeOf(error));
    }
    const placed =
      message.picture && streams.place({ ...message, row: message.picture.row, stream, partition, timestamp });
    if (message.picture?.row && !placed)
      await recorder.problem(
        { stream, epoch: streams.epochOf(stream, partition) },
        origin,
        'a strip repeats the last of its scene',
      );
    if (message.picture && placed) {
      const { id, index, time } = placed;
      if (!names.has(id)) totals.streams++;
      names.set(id, placed);
      ledger.hold(id, index, partition, offset);
      await pool.feed(id, { ...message.picture, index, time, timestamp, origin });
    }
    if (message.end) streams.end(stream, partition);
  }

  async function commit(): Promise<void> {
    // Taken before the flush: results that arrive during it are not covered by it.
    const offsets = ledger.safeOffsets();
    await recorder.sink.flush();
    committedAt = performance.now();
    if (offsets.size === 0 || String([...offsets]) === committed) return;
    try {
      consumer.commit(offsets);
      committed = String([...offsets]);
    } catch (error) {
      monitor.warning(`${causeOf(error)}; nothing is lost, but some frames may be read again`);
    }
  }

  /** Ends every open shot, so that whoever reads the partitions next starts clean. */
  async function drain(): Promise<void> {
    streams.closeAll();
    await pool.drained();
    await commit();
    ledger.clear();
  }

  // The pool starts no thread before its first stream, so there is nothing to close if this fails.
  const consumer = await joinGroup({ ...source, maxBytes: run.maxBytes, beforeRevoke: drain });
  try {
    await pullLoop(consumer, {
      signal: monitor.signal,
      untilIdle: source.untilIdle,
      async onMessage(message): Promise<void> {
        await route(message);
        ledger.passed(message.partition, message.offset);
      },
      async onPull(): Promise<void> {
        pool.check();
        monitor.progress(run.plan.pipeline, undefined, totals.frames);
        if (performance.now() - committedAt >= 1000 * recorder.sink.flushSeconds) await commit();
      },
    });
    await drain();
    return totals;
  } finally {
    await pool.close();
    await consumer.close();
  }
}
