import { openProducer } from '../io/kafka/producer.js';
import { useProperties } from '../io/kafka/properties.js';
import type { InputOptions } from '../io/media/inputs.js';
import { inputsOf, isLive } from '../runtime/cameras.js';
import { loadRuntimeConfig } from '../runtime/config.js';
import { publishInputs } from '../runtime/publish.js';
import { say } from './log.js';
import { count, exitStatus, withTerminal } from './terminal.js';

const UNACKNOWLEDGED_BYTES = 16 * 2 ** 20;

interface Flags extends InputOptions {
  readonly brokers: string;
  readonly topic: string;
  readonly format: 'jpeg' | 'raw' | 'copy';
  readonly sound: boolean;
  readonly config?: string;
  readonly set: readonly string[];
}

export async function publish(words: readonly string[], flags: Flags): Promise<number> {
  const { brokers, topic, format, sar, sound } = flags;
  const config = await loadRuntimeConfig(flags);
  useProperties(config.kafka.properties);
  const inputs = await inputsOf(words, flags, config);
  const { outcome, terminal } = await withTerminal({ drains: true }, async (monitor) => {
    const producer = await openProducer(brokers, [topic], UNACKNOWLEDGED_BYTES);
    return publishInputs(inputs, { producer, topic, format, sar, sound, monitor }).finally(producer.close);
  });
  const sent = `${count(outcome.frames, sar ? 'strip' : format === 'copy' ? 'segment' : 'frame')} of ${count(outcome.streams, 'stream')}`;
  say(`Sent ${sent} (${(outcome.bytes / 1e6).toFixed(1)} MB) to topic ${topic} in ${terminal.seconds.toFixed(1)} s.`);
  return exitStatus(terminal, inputs.some(isLive));
}
