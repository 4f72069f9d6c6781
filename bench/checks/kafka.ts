import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Incoming, readTopics } from '../../src/io/kafka/consumer.js';
import { pullLoop } from '../../src/runtime/pull-loop.js';
import { framesift, readRows, runInto, type ShotRow } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { equalTo, type Figure } from '../figure.js';
import { PEERS, preparePython } from '../peers.js';
import { leastCosine } from './fidelity.js';

const TABLES = ['codes', 'concepts', 'shots'];

/** Saves each message's value as a file, in a folder for its topic, and returns the folder of those. */
async function saveMessages(brokers: string, topics: string[], nameOf: (message: Incoming) => string): Promise<string> {
  const folder = scratchPath('messages');
  const consumer = await readTopics({ brokers, topics, maxBytes: 2 ** 24, startOf: () => undefined });
  await pullLoop(consumer, {
    signal: new AbortController().signal,
    untilIdle: 0.5,
    onPull: () => undefined,
    async onMessage(message): Promise<void> {
      const own = join(folder, message.topic.split('.').at(-1) ?? '');
      mkdirSync(own, { recursive: true });
      writeFileSync(join(own, nameOf(message)), message.value ?? '');
    },
  });
  await consumer.close();
  return folder;
}

function throughKafka(brokers: string, video: string, format: string): string {
  const out = scratchPath('collected');
  framesift('publish', video, '--brokers', brokers, '--topic', format, '--format', format);
  framesift('run', 'index', '--brokers', brokers, '--topic', format, '--out-prefix', format, '--until-idle', '1');
  framesift('collect', '--brokers', brokers, '--prefix', format, '--out', out, '--until-idle', '1');
  return out;
}

function compare(name: string, out: string, reference: string): Figure {
  const content = (rows: ShotRow[]): string =>
    JSON.stringify(rows.map(({ start, end, values }) => [start, end, [...values]]));
  const same = (['shots', 'codes'] as const).every(
    (table) => content(readRows(out, table)) === content(readRows(reference, table)),
  );
  return equalTo(name, same ? 'identical' : 'different', 'identical');
}

export async function* kafkaRoundTrip(brokers: string): AsyncGenerator<Figure> {
  const video = dataPath('video/vtest.avi');
  const direct = runInto('index', video);
  yield compare('vtest.avi through Kafka as raw frames, against the file', throughKafka(brokers, video, 'raw'), direct);

  const collected = throughKafka(brokers, video, 'jpeg');
  const jpegs = await saveMessages(brokers, ['jpeg'], ({ headers }) => `${headers.frame}.jpg`);
  yield compare(
    'through Kafka as JPEGs, against the same JPEGs as files',
    collected,
    runInto('index', join(jpegs, 'jpeg'), '--sequence'),
  );
  const cosine = leastCosine(readRows(collected, 'codes'), readRows(direct, 'codes'));
  yield {
    name: 'through Kafka as JPEGs, against the file: the same shots, with a least cosine of',
    value: cosine.toFixed(4),
  };

  const messages = await saveMessages(
    brokers,
    TABLES.map((table) => `jpeg.${table}`),
    ({ offset }) => `${offset}.arrows`,
  );
  const shots = readRows(direct, 'shots').length;
  const wanted = [shots, 15 * shots, shots].map((rows) => `${rows} and ${rows}`).join(', ');
  for (const [name, folder, pattern] of [
    ['files', direct, '*.arrow'],
    ['collected files', collected, '*.arrow'],
    ['messages', messages, '*.arrows'],
  ]) {
    const counts = JSON.parse(
      execFileSync(preparePython(), [join(PEERS, 'read_tables.py'), folder, pattern], { encoding: 'utf8' }),
    );
    yield equalTo(
      `rows of ${TABLES.join(', ')} that pyarrow and DuckDB read from ${name}`,
      TABLES.map((table) => counts[table].join(' and ')).join(', '),
      wanted,
    );
  }
}
