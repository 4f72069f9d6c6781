import type { Sink } from '../../io/sink.js';
import type { Table } from '../../pipelines/table.js';
import type { RuntimeConfig } from '../config.js';
import type { Run } from '../run-files.js';
import type { Metrics } from './metrics.js';

export interface KafkaSource {
  readonly brokers: string;
  readonly topic: string;
  readonly group: string;
  readonly untilIdle: number | undefined;
  readonly options: RuntimeConfig['kafka'];
  /** Names the topics of results, state and dead letters. */
  readonly prefix: string;
  readonly tables: readonly Table[];
  /** Takes the results instead of their topics. */
  readonly folder?: Sink;
}

/** What lasts from one membership of the group to the next. */
export interface Service extends KafkaSource, Run {
  readonly stateTopic: string;
  readonly deadTopic: string;
  readonly strips: boolean;
  readonly settings: unknown;
  readonly metrics: Metrics;
  /** Crashes, by the message that was being worked on. */
  readonly strikes: Map<string, number>;
  readonly totals: { streams: number; frames: number; dropped: number };
  /** Whether it has ever joined, and how many setbacks it has had since it last committed. */
  readonly record: { joined: boolean; setbacks: number };
}
