// What must reach no log, row or metric. Every text that leaves the process goes through `redacted`.
import { withoutCredentials } from './media/names.js';

/** Replacing anything shorter would garble every message, and so give it away. */
const SHORTEST = 4;
const secrets = new Set<string>();

export function keepSecret(secret: string): void {
  if (secret.length >= SHORTEST) secrets.add(secret);
}

export function redacted(text: string): string {
  return [...secrets].reduce((rest, secret) => rest.replaceAll(secret, '***'), withoutCredentials(text));
}
