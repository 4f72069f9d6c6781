// A real one-node Apache Kafka on loopback, with its data in a temporary folder.
import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { JAVA, kafkaJars, missingForKafka } from './jars.js';

const HOST = '127.0.0.1';
const LOG_LINES_SHOWN = 20;
const POLL_MS = 100;

export interface Broker {
  /** host:port */
  readonly address: string;
  readonly pid: number;
  /** Resolves when the broker has ended, for whatever reason. */
  readonly ended: Promise<unknown>;
  /** Ends it, and deletes its data. */
  stop(): Promise<void>;
}

/** Checks that `wanted` is free on loopback, or with 0 finds a port that is. */
export async function freePort(wanted = 0): Promise<number> {
  const server = createServer().listen(wanted, HOST);
  await once(server, 'listening').catch(() => {
    throw new Error(`${HOST}:${wanted} is in use; is a broker already running?`);
  });
  const { port } = server.address() as AddressInfo;
  await promisify(server.close.bind(server))();
  return port;
}

function properties(folder: string, port: number, controllerPort: number): string {
  return Object.entries({
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${HOST}:${controllerPort}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://${HOST}:${port},CONTROLLER://${HOST}:${controllerPort}`,
    'advertised.listeners': `PLAINTEXT://${HOST}:${port}`,
    'log.dirs': join(folder, 'data').replaceAll('\\', '/'),
    'num.partitions': 4,
    'offsets.topic.num.partitions': 1,
    'offsets.topic.replication.factor': 1,
    'transaction.state.log.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'group.initial.rebalance.delay.ms': 0,
  })
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');
}

export async function startBroker(wantedPort = 0): Promise<Broker> {
  const missing = missingForKafka();
  if (missing) throw new Error(`a local Kafka needs ${missing}`);
  const java = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-cp', join(kafkaJars(), '*')];
  const port = await freePort(wantedPort);
  const folder = mkdtempSync(join(tmpdir(), 'framesift-kafka-'));
  const config = join(folder, 'server.properties');
  writeFileSync(config, properties(folder, port, await freePort()));
  const cluster = `--cluster-id=${randomBytes(16).toString('base64url')}`;
  await promisify(execFile)(JAVA, [...java, 'kafka.tools.StorageTool', 'format', cluster, '--config', config]);

  // A file, not a pipe: a caller that blocks would fill a pipe, and so freeze the broker.
  const logFile = join(folder, 'broker.log');
  const output = openSync(logFile, 'w');
  const child = spawn(JAVA, [...java, 'kafka.Kafka', config], { stdio: ['ignore', output, output] });
  closeSync(output);
  const ended = once(child, 'close');
  // Its data goes with it, so there is nothing for a clean shutdown to save.
  const kill = (): void => void child.kill('SIGKILL');
  process.once('exit', kill);
  async function stop(): Promise<void> {
    process.off('exit', kill);
    kill();
    await ended;
    rmSync(folder, { recursive: true, force: true });
  }

  let log = '';
  while (child.exitCode === null && child.signalCode === null) {
    await sleep(POLL_MS);
    log = readFileSync(logFile, 'utf8');
    if (log.includes('Kafka Server started'))
      return { address: `${HOST}:${port}`, pid: child.pid as number, ended, stop };
  }
  await stop();
  throw new Error(`Kafka did not start:\n${log.split('\n').slice(-LOG_LINES_SHOWN).join('\n')}`);
}
