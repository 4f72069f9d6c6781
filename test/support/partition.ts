// One partition's worker in this thread, with a map for its state topic. A seeded schedule decides when
// it reads, works, commits and dies.
import { decodePartition } from '../../src/io/checkpoint-format.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { loadConfig } from '../../src/runtime/config.js';
import { Dispatcher } from '../../src/runtime/kafka/dispatcher.js';
import { createMetrics } from '../../src/runtime/kafka/metrics.js';
import { Partition } from '../../src/runtime/kafka/partition.js';
import { resumptionOf } from '../../src/runtime/kafka/resumption.js';
import { openSession } from '../../src/runtime/kafka/session.js';
import { createRecorder } from '../../src/runtime/recorder.js';
import { settingsOf } from '../../src/runtime/settings.js';

export const emptyStore = () => ({ records: new Map(), offset: undefined, rows: [], dead: [], warnings: [] });

/** Messages as a consumer gives them, a tenth of a second apart unless they say when. */
export const logOf = (messages) =>
  messages.map((message, offset) => ({
    topic: 't',
    partition: 0,
    offset,
    key: 'camera',
    headers: {},
    timestamp: 1e12 + 100 * offset,
    ...message,
  }));

export async function serviceFor(name, model, ...settings) {
  const { pipeline, config } = await loadConfig(name, settings);
  const plan = pipeline.plan(config, model, {});
  return {
    plan,
    options: config.kafka,
    maxBytes: 1e9,
    threads: 1,
    settings: settingsOf(plan),
    strips: name === 'sar',
    deadTopic: 'dead',
    strikes: new Map(),
  };
}

function startWorker(base, store, log) {
  const monitor = { problem: () => undefined, note: () => undefined, warning: (text) => store.warnings.push(text) };
  const service = {
    ...base,
    monitor,
    metrics: createMetrics(false),
    totals: {},
    recorder: createRecorder({ add: () => undefined }, monitor),
  };
  const resumption = resumptionOf(decodePartition(store.records), {
    committed: store.offset,
    low: 0,
    high: log.length,
    settings: service.settings,
  });
  store.warnings.push(...resumption.warnings);
  const partition = new Partition(0, service.options, resumption);
  const [tasks, sessions] = [[], new Map()];
  const dispatcher = new Dispatcher(service, {
    give: (id, task) => tasks.push([id, structuredClone(task)]),
    forget: () => undefined,
  });
  let next = resumption.start ?? 0;
  const worker = {
    read() {
      if (next < log.length) partition.accept(log[next++]);
      dispatcher.dispatch(partition);
    },
    /** Streams are on different threads, so any of them may answer first. */
    async work(share = 0) {
      const [wanted] = tasks[Math.floor(share * tasks.length)] ?? [];
      if (wanted === undefined) return;
      const [[id, task]] = tasks.splice(
        tasks.findIndex(([own]) => own === wanted),
        1,
      );
      if (task.opening) sessions.set(id, openSession(service.plan, task.opening));
      dispatcher.receive(id, structuredClone(await sessions.get(id)(task)), { work: 1.4 });
    },
    commit() {
      const [batch, changes] = [dispatcher.takeBatch(), partition.takeChanges()];
      for (const [name, value] of changes?.records ?? []) store.records[value ? 'set' : 'delete'](name, value);
      store.offset = changes?.offset ?? store.offset;
      for (const { table, rows } of batch.parts.values())
        store.rows.push(...rows.map((row) => ({ table: table.name, ...row })));
      store.dead.push(...batch.deadLetters);
    },
    async drain(order) {
      order(partition);
      dispatcher.dispatch(partition);
      while (tasks.length > 0) await worker.work();
      worker.commit();
    },
    get caughtUp() {
      return next >= log.length && tasks.length === 0;
    },
  };
  return worker;
}

/** With no seed nothing goes wrong. With `keepOpen` it hands over at the end, and does not close the streams. */
export async function runPartition(service, log, { seed, store = emptyStore(), keepOpen = false } = {}) {
  const random = seededRandom(seed ?? 0);
  let worker = startWorker(service, store, log);
  for (let deaths = seed === undefined ? 0 : 6; !worker.caughtUp; ) {
    const draw = random();
    if (draw < 0.45) worker.read();
    else if (draw < 0.8) await worker.work(random());
    else if (draw < 0.97) worker.commit();
    else if (deaths-- > 0) {
      if (draw > 0.99) await worker.drain((partition) => partition.stop());
      worker = startWorker(service, store, log);
    }
  }
  await worker.drain((partition) =>
    keepOpen ? partition.stop() : [...partition.live].map((lane) => partition.close(lane)),
  );
  const placeOf = (row) => `${row.stream} ${row.table}`;
  store.rows.sort((a, b) => placeOf(a).localeCompare(placeOf(b)));
  return store;
}
