// Runs a pipeline on a topic, exactly once. There is one way back from every failure that is not final: leave
// the group, drop all that is not committed, and join again from the stored state.
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, UsageError } from '../../errors.js';
import { checkTopicName, ensureTopics, isRefusal } from '../../io/kafka/client.js';
import { joinGroup } from '../../io/kafka/group.js';
import { STATE_TOPIC_CONFIG } from '../../io/kafka/state-topic.js';
import { openTransactions } from '../../io/kafka/transactions.js';
import { serveStatus } from '../../io/status-server.js';
import { pipelineNamed } from '../../pipelines/registry.js';
import { startPool } from '../pool.js';
import { withProbe } from '../probe.js';
import type { Run } from '../run-files.js';
import { settingsOf } from '../settings.js';
import { Member } from './member.js';
import { createMetrics } from './metrics.js';
import { reportTo } from './reporting.js';
import type { KafkaSource, Service } from './service.js';

const LONGEST_BACK_OFF_MS = 5000;

async function serveOnce(service: Service): Promise<void> {
  const { brokers, topic, group: name, stateTopic, deadTopic, prefix, tables, folder, metrics, monitor } = service;
  const over = new AbortController();
  const closers: (() => Promise<void>)[] = [];
  const kept = <Own extends { close(): Promise<void> }>(own: Own): Own => {
    closers.unshift(own.close);
    return own;
  };
  const onSetback = (cause: string): void => {
    metrics.setback('abort');
    monitor.event('a transaction is sent again', { cause });
  };
  // Neither calls back before `subscribe`, by when there is a member.
  let member: Member;
  try {
    const onFailure = (error: unknown): void => over.abort(error);
    const group = kept(
      await joinGroup({
        ...service,
        onAssign: (numbers) => member.assign(numbers),
        onRevoke: (numbers) => member.revoke(numbers),
        onFailure,
      }),
    );
    const results = folder ? [] : tables.map((table) => `${prefix}.${table.name}`);
    const [partitions] = await ensureTopics(group.client, brokers, [topic, deadTopic, ...results]);
    const [statePartitions] = await ensureTopics(group.client, brokers, [stateTopic], {
      partitions,
      config: STATE_TOPIC_CONFIG,
    });
    const transactions = kept(await openTransactions({ brokers, topic, group: name, signal: over.signal, onSetback }));
    const pool = kept(
      await startPool({ kind: 'pipeline', plan: withProbe(service.plan, service.probe) }, service, (event) =>
        member.onEvent(event).catch(onFailure),
      ),
    );
    member = new Member(
      service,
      { group, transactions, pool, place: { brokers, group: name, topic, stateTopic, statePartitions } },
      over,
    );
    metrics.source = () => member.gauges();
    service.record.joined = true;
    group.subscribe();
    await member.run();
  } finally {
    metrics.source = undefined;
    over.abort();
    for (const close of closers) await close();
  }
}

/** Whether to give up. Trying again can't mend a refusal, a bug or a full disk, and a broker that was never there is a wrong address. */
function isFinal(error: unknown, { record }: Service): boolean {
  const { cause, message } = error as Error;
  return (
    !record.joined ||
    [UsageError, TypeError, RangeError].some((Kind) => error instanceof Kind) ||
    isRefusal(cause ?? error) ||
    message.startsWith("can't write")
  );
}

export async function runKafka(source: KafkaSource, run: Run, address?: string): Promise<Service['totals']> {
  const service: Service = {
    ...source,
    ...run,
    stateTopic: `${source.prefix}.state`,
    deadTopic: `${source.prefix}.dead`,
    strips: pipelineNamed(run.plan.pipeline).takes === 'strips',
    settings: settingsOf(run.plan),
    metrics: createMetrics(address !== undefined),
    strikes: new Map(),
    totals: { streams: 0, frames: 0, dropped: 0 },
    record: { joined: false, setbacks: 0 },
  };
  for (const topic of [source.topic, ...source.tables.map(({ name }) => `${source.prefix}.${name}`)])
    checkTopicName(topic);
  const server = address === undefined ? undefined : await serveStatus(address, service.metrics);
  if (server) run.monitor.note(`metrics are at ${server.url}/metrics`);
  const stopReports = run.probe && reportTo(run.probe, service.metrics);
  try {
    while (!run.monitor.signal.aborted) {
      try {
        await serveOnce(service);
        break;
      } catch (error) {
        if (isFinal(error, service)) throw error;
        service.metrics.setback('rejoin');
        service.metrics.beat();
        run.monitor.warning(`${causeOf(error)}; going on from the last commit`);
        await sleep(Math.min(LONGEST_BACK_OFF_MS, 100 * 2 ** service.record.setbacks++));
      }
    }
    return service.totals;
  } finally {
    stopReports?.();
    server?.close();
  }
}
