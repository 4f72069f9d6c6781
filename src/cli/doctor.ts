import { availableParallelism } from 'node:os';
import { causeOf } from '../errors.js';
import { connect, createClient, disconnect, loadKafka } from '../io/kafka/client.js';
import { useProperties } from '../io/kafka/properties.js';
import { FALLBACK_WARNING, findFfmpeg } from '../io/media/ffmpeg-path.js';
import { loadSharp } from '../io/media/image.js';
import { loadModel } from '../io/model-file.js';
import { activeVariant, usableVariants } from '../kernels/load.js';
import { loadRuntimeConfig } from '../runtime/config.js';
import { EXIT } from './exit.js';
import { say } from './log.js';
import { count } from './terminal.js';

interface Flags {
  readonly brokers?: string;
  readonly config?: string;
  readonly set: readonly string[];
}

interface Finding {
  readonly level: 'ok' | 'warn' | 'FAIL';
  readonly text: string;
}

type Check = () => Finding | Promise<Finding>;

const ok = (text: string): Finding => ({ level: 'ok', text });

function checkKernels(): Finding {
  const { variants, problem } = usableVariants();
  const text = `${activeVariant()} in use, of ${variants.join(', ')}`;
  return problem
    ? { level: 'warn', text: `${text}; ${problem}; install a C++ compiler, then run "npm rebuild"` }
    : ok(text);
}

function checkFfmpeg(): Finding {
  const { path, version, fallback } = findFfmpeg();
  return fallback ? { level: 'warn', text: FALLBACK_WARNING } : ok(`${version} (${path})`);
}

async function checkImages(): Promise<Finding> {
  const { versions } = await loadSharp();
  return ok(`sharp ${versions.sharp}, libvips ${versions.vips}`);
}

async function checkModel(): Promise<Finding> {
  const { fingerprint, concepts } = await loadModel();
  return ok(`${fingerprint}, with ${count(concepts?.names.length ?? 0, 'concept')}`);
}

function checkKafkaClient(): Finding {
  try {
    return ok(`librdkafka ${loadKafka().librdkafkaVersion}`);
  } catch (error) {
    return { level: 'warn', text: `files work, but ${causeOf(error)}` };
  }
}

async function checkBrokers(brokers: string): Promise<Finding> {
  const client = createClient('Producer', brokers);
  const metadata = await connect(client, brokers);
  await disconnect(client);
  return ok(`${count(metadata.brokers.length, 'broker')} with ${count(metadata.topics.length, 'topic')}`);
}

export async function doctor({ brokers, ...flags }: Flags): Promise<number> {
  useProperties((await loadRuntimeConfig(flags)).kafka.properties);
  const checks: Record<string, Check> = {
    node: () =>
      ok(`${process.version} on ${process.platform} ${process.arch}, ${count(availableParallelism(), 'core')}`),
    kernels: checkKernels,
    ffmpeg: checkFfmpeg,
    images: checkImages,
    model: checkModel,
    kafka: checkKafkaClient,
    ...(brokers && { brokers: () => checkBrokers(brokers) }),
  };
  let status: number = EXIT.done;
  for (const [name, check] of Object.entries(checks)) {
    const { level, text } = await Promise.resolve()
      .then(check)
      .catch((error: unknown): Finding => ({ level: 'FAIL', text: causeOf(error) }));
    say(`${level.padEnd(6)}${name.padEnd(9)}${text}`);
    if (level === 'FAIL') status = EXIT.failed;
  }
  return status;
}
