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

export const LOGIN = { username: 'framesift', password: 'loopback-only' };

export interface Broker {
  /** host:port */
  readonly address: string;
  /** Another listener, which asks for LOGIN by SASL PLAIN. */
  readonly saslAddress: string;
  readonly pid: number;
  /** Resolves when the broker has ended, for whatever reason. */
  readonly ended: Promise<unknown>;
  /** Kills it, and starts it again on the same data. */
  restart(): Promise<void>;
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

function properties(folder: string, [port, controllerPort, saslPort]: readonly number[]): string {
  return Object.entries({
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${HOST}:${controllerPort}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://${HOST}:${port},CONTROLLER://${HOST}:${controllerPort},SASL_PLAINTEXT://${HOST}:${saslPort}`,
    'advertised.listeners': `PLAINTEXT://${HOST}:${port},SASL_PLAINTEXT://${HOST}:${saslPort}`,
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_PLAINTEXT:SASL_PLAINTEXT',
    'sasl.enabled.mechanisms': 'PLAIN',
    'listener.name.sasl_plaintext.plain.sasl.jaas.config': `org.apache.kafka.common.security.plain.PlainLoginModule required user_${LOGIN.username}="${LOGIN.password}";`,
    'log.dirs': join(folder, 'data').replaceAll('\\', '/'),
    'num.partitions': 4,
    'offsets.topic.num.partitions': 1,
    'offsets.topic.replication.factor': 1,
    'transaction.state.log.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'group.initial.rebalance.delay.ms': 0,
    // So that faults are got over quickly.
    'group.min.session.timeout.ms': 1000,
    'transaction.abort.timed.out.transaction.cleanup.interval.ms': 1000,
    'broker.session.timeout.ms': 4000,
    'broker.heartbeat.interval.ms': 500,
  })
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');
}

async function launch(
  java: readonly string[],
  folder: string,
): Promise<Pick<Broker, 'pid' | 'ended'> & { kill(): Promise<void> }> {
  // A file, not a pipe: a caller that blocks would fill a pipe, and so freeze the broker.
  const logFile = join(folder, 'broker.log');
  const output = openSync(logFile, 'w');
  const child = spawn(JAVA, [...java, 'kafka.Kafka', join(folder, 'server.properties')], {
    stdio: ['ignore', output, output],
  });
  closeSync(output);
  const ended = once(child, 'close');
  const signal = (): void => void child.kill('SIGKILL');
  process.once('exit', signal);
  async function kill(): Promise<void> {
    process.off('exit', signal);
    signal();
    await ended;
  }

  let log = '';
  while (child.exitCode === null && child.signalCode === null) {
    await sleep(POLL_MS);
    log = readFileSync(logFile, 'utf8');
    if (log.includes('Kafka Server started')) return { pid: child.pid as number, ended, kill };
  }
  await kill();
  throw new Error(`Kafka did not start:\n${log.split('\n').slice(-LOG_LINES_SHOWN).join('\n')}`);
}

export async function startBroker(wantedPort = 0): Promise<Broker> {
  const missing = missingForKafka();
  if (missing) throw new Error(`a local Kafka needs ${missing}`);
  const java = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-cp', join(kafkaJars(), '*')];
  const port = await freePort(wantedPort);
  const folder = mkdtempSync(join(tmpdir(), 'framesift-kafka-'));
  const config = join(folder, 'server.properties');
  const ports = new Set([port]);
  while (ports.size < 3) ports.add(await freePort());
  writeFileSync(config, properties(folder, [...ports]));
  const cluster = `--cluster-id=${randomBytes(16).toString('base64url')}`;
  await promisify(execFile)(JAVA, [...java, 'kafka.tools.StorageTool', 'format', cluster, '--config', config]);

  let running = await launch(java, folder).catch((error: unknown) => {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  });
  return {
    address: `${HOST}:${port}`,
    saslAddress: `${HOST}:${[...ports][2]}`,
    get pid(): number {
      return running.pid;
    },
    get ended(): Promise<unknown> {
      return running.ended;
    },
    async restart(): Promise<void> {
      await running.kill();
      running = await launch(java, folder);
    },
    async stop(): Promise<void> {
      await running.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
