// Every line that the command prints about its work: as text, or with --log json as one JSON object a line.

import type { Logger } from 'pino';
import { requireLater } from '../home.js';
import { redacted } from '../io/secrets.js';

const LEVELS = { error: 'error', warning: 'warn', note: 'info', notice: 'info', event: 'info' } as const;
export type Level = keyof typeof LEVELS;

let logger: Logger | undefined;

export function useJsonLog(): void {
  const pino = requireLater('pino') as typeof import('pino');
  const options = { timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level: string) => ({ level }) } };
  logger = pino(options, pino.destination({ fd: 2, sync: true }));
}

export const logsJson = (): boolean => logger !== undefined;

/** Names come from files and from Kafka keys, and must not be able to steer the terminal or add a line. */
export function printable(text: string): string {
  return redacted(text).replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** To standard error. Events are only in the JSON log. */
export function log(level: Level, text: string, details: object = {}): void {
  if (logger)
    logger[LEVELS[level]](
      JSON.parse(JSON.stringify(details, (_, value) => (typeof value === 'string' ? redacted(value) : value))),
      redacted(text),
    );
  else if (level !== 'event') console.error(printable(level === 'notice' ? text : `${level}: ${text}`));
}

/** A line of a command's summary. */
export function say(line: string): void {
  if (logger) log('notice', line.trim().replace(/ +/g, ' '));
  else console.log(printable(line));
}
