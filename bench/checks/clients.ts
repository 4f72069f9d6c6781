// Other people's Kafka clients, feeding a run and reading from it.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { RecordBatchReader } from 'apache-arrow';
import { ffmpeg, framesift } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { equalTo, type Figure } from '../figure.js';
import { PEERS, preparePython } from '../peers.js';

export function* otherClients(brokers: string): Generator<Figure> {
  const python = (...words: string[]): string =>
    execFileSync(preparePython(), [join(PEERS, 'kafka_client.py'), ...words], { encoding: 'utf8' });
  const kcat = (...words: string[]): Buffer =>
    execFileSync('kcat', ['-q', '-b', brokers, ...words], { maxBuffer: 2 ** 26 });
  for (const [key, name, ...codec] of [
    ['jpeg', 'frame.jpg', '-frames:v', '1'],
    ['h264', 'piece.ts', '-frames:v', '10', '-c:v', 'libx264'],
  ]) {
    const file = scratchPath(name);
    ffmpeg('-i', dataPath('video/vtest.avi'), ...codec, file);
    kcat('-P', '-t', 'clients', '-k', key, file, file);
  }
  python('send', brokers, 'clients');
  framesift('run', 'index', '--brokers', brokers, '--topic', 'clients', '--out-prefix', 'clients', '--until-idle', '1');

  const wanted = 'h264 0-20, jpeg 0-2, python 0-6, python 6-12';
  yield equalTo(
    "shots of kcat's and Python's messages, as Python reads them",
    JSON.parse(python('read', brokers, 'clients.shots')).join(', '),
    wanted,
  );
  const shots: string[] = [];
  for (const reader of RecordBatchReader.readAll(kcat('-C', '-e', '-t', 'clients.shots', '-f', '%s'))) {
    for (const batch of reader)
      for (const row of batch) shots.push(`${row.stream} ${row.start_frame}-${row.end_frame}`);
  }
  yield equalTo('and as kcat reads them', shots.sort().join(', '), wanted);
}
