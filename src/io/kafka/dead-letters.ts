import { redacted } from '../secrets.js';
import type { Incoming } from './consumer.js';
import { MAX_VALUE_BYTES } from './headers.js';
import type { Outgoing } from './producer.js';

const LONGEST_TEXT = 1000;
const MOST_HEADER_BYTES = 100_000;

export const originOf = ({ topic, partition, offset }: Incoming): string => `${topic}/${partition}@${offset}`;

/** A message as it came, with its cause and origin. It is cut short where it would not fit, since it must not fail again. */
export function deadLetter(topic: string, message: Incoming, cause: string): Outgoing {
  const sizeOf = (headers: object): number => Buffer.byteLength(JSON.stringify(headers));
  const key = redacted(message.key ?? '').slice(0, LONGEST_TEXT);
  const kept = sizeOf(message.headers) <= MOST_HEADER_BYTES ? message.headers : {};
  const headers = {
    ...kept,
    'framesift.cause': redacted(cause).slice(0, LONGEST_TEXT),
    'framesift.origin': originOf(message),
  };
  const value = message.value?.subarray(0, MAX_VALUE_BYTES + 4000 - sizeOf(headers) - Buffer.byteLength(key)) ?? null;
  const whole = kept === message.headers && value?.length === message.value?.length;
  return { topic, key, value, headers: { ...headers, ...(!whole && { 'framesift.truncated': '1' }) } };
}
