// What must reach no log, row or metric. Every text that leaves the process goes through `redacted`.
import { UsageError } from '../errors.js';
import { withoutCredentials } from './media/names.js';

/** Replacing anything shorter would garble every message, and so give it away. */
const SHORTEST = 4;
const secrets = new Set<string>();

export function keepSecret(secret: string): void {
  if (secret.length >= SHORTEST) secrets.add(secret);
}

export function redacted(text: string): string {
  // Replacing a secret that is part of another would leave the rest of that one to be read.
  const longestFirst = [...secrets].sort((a, b) => b.length - a.length);
  return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, '***'), withoutCredentials(text));
}

/** Replaces each ${NAME} by that environment variable, which is then a secret. `key` is the text's place in a config. */
export function fromEnvironment(text: string, key: string): string {
  return text.replace(/\$\{(\w+)\}/g, (_, name: string) => {
    const value = process.env[name];
    if (value === undefined) throw new UsageError(`${key}: the environment has no variable ${name}`);
    keepSecret(value);
    return value;
  });
}
