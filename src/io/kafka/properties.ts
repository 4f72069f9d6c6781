// The user's librdkafka properties. They hold for every client of the process.
import { UsageError } from '../../errors.js';
import { isLayer, type Layer } from '../../pipelines/layers.js';
import { keepSecret } from '../secrets.js';

export type Properties = Readonly<Record<string, unknown>>;

const ENVIRONMENT_PREFIX = 'FRAMESIFT_KAFKA_';
const SECRET = /password|secret|passphrase|\.pem$|oauthbearer\.config|jaas/;
/** Exactly-once delivery rests on these, or a flag sets them. */
const OURS = [
  ...['acks', 'request.required.acks', 'enable.idempotence', 'transactional.id', 'isolation.level'],
  ...['enable.auto.commit', 'enable.partition.eof', 'partition.assignment.strategy', 'group.protocol'],
  ...['group.id', 'bootstrap.servers', 'metadata.broker.list'],
];
/** The client takes these in a second object. */
const OF_TOPICS = [
  'acks',
  'auto.offset.reset',
  'partitioner',
  'compression.level',
  'message.timeout.ms',
  'delivery.timeout.ms',
  'request.timeout.ms',
];

let given: Properties = {};

/** `--set` nests what YAML may write with dots. */
function flattened(layer: Layer, prefix = ''): [string, string][] {
  return Object.entries(layer).flatMap(([key, value]): [string, string][] =>
    isLayer(value) ? flattened(value, `${prefix}${key}.`) : [[prefix + key, String(value)]],
  );
}

/** FRAMESIFT_KAFKA_SASL_PASSWORD is sasl.password, and wins over the config. */
export function useProperties(configured: Layer = {}): void {
  const fromEnvironment = Object.entries(process.env)
    .filter(([name, value]) => name.startsWith(ENVIRONMENT_PREFIX) && value)
    .map(([name, value = '']): [string, string] => [
      name.slice(ENVIRONMENT_PREFIX.length).toLowerCase().replaceAll('_', '.'),
      value,
    ]);
  const entries = [...flattened(configured), ...fromEnvironment];
  for (const [key, value] of entries) if (SECRET.test(key)) keepSecret(value);
  const [refused] = entries.find(([key]) => OURS.includes(key)) ?? [];
  if (refused) throw new UsageError(`the Kafka property ${refused} is framesift's own to set; remove it`);
  given = Object.fromEntries(entries);
}

/** A client's global and topic properties: `defaults`, under the user's. */
export function propertiesFor(brokers: string, defaults: Properties = {}): [object, object] {
  if (brokers.includes('@')) {
    keepSecret(brokers.slice(0, brokers.lastIndexOf('@')));
    throw new UsageError(
      '--brokers takes host:port only; set FRAMESIFT_KAFKA_SASL_USERNAME and FRAMESIFT_KAFKA_SASL_PASSWORD',
    );
  }
  const all = Object.entries({
    'bootstrap.servers': brokers,
    'client.id': 'framesift',
    log_level: 3,
    ...defaults,
    ...given,
  });
  const [global, topic] = [false, true].map((wanted) =>
    Object.fromEntries(all.filter(([key]) => OF_TOPICS.includes(key) === wanted)),
  );
  return [global, topic];
}
