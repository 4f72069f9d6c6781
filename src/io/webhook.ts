// Posts JSON to a URL, in order, trying again while the fault may pass.
import { unescape as percentDecoded } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, UsageError } from '../errors.js';
import { fromEnvironment, keepSecret } from './secrets.js';

const ANSWER_MS = 10_000;
const BACK_OFF_MS = { first: 250, longest: 30_000 };
const CLOSING_MS = 15_000;
/** About 100 MB of thumbnails. */
const MOST_WAITING = 10_000;

export interface WebhookOptions {
  readonly url: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly retrySeconds: number;
}

export interface Webhook {
  /** `key` is the same whenever the same body is sent. */
  post(key: string, body: unknown): void;
  /** Waits a little for what is left. */
  close(): Promise<void>;
}

function targetOf({ url: given, headers = {} }: WebhookOptions): { url: URL; headers: Headers } {
  const text = fromEnvironment(given, 'webhook.url');
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text))
    throw new UsageError('webhook.url: expected a URL that starts with http:// or https://');
  const url = new URL(text);
  const own = new Headers({ 'Content-Type': 'application/json' });
  if (url.username || url.password) {
    // Unlike decodeURIComponent, it leaves a "%" that starts no escape as it is.
    const login = percentDecoded(`${url.username}:${url.password}`);
    own.set('Authorization', `Basic ${Buffer.from(login).toString('base64')}`);
  }
  Object.assign(url, { username: '', password: '' });
  for (const [name, value] of Object.entries(headers)) {
    const secret = fromEnvironment(value, `webhook.headers.${name}`);
    keepSecret(secret);
    try {
      own.set(name, secret);
    } catch {
      throw new UsageError(`webhook.headers.${name}: that is not a valid HTTP header`);
    }
  }
  return { url, headers: own };
}

/** Warnings name only its host, since the path of a webhook is often its secret. */
export function openWebhook(options: WebhookOptions, warn: (warning: string) => void): Webhook {
  const { url, headers } = targetOf(options);
  const waiting: { key: string; body: string; until: number }[] = [];
  const closed = new AbortController();
  let sending: Promise<void> | undefined;
  let lost = 0;

  /** Nothing if it was taken. A redirect is a refusal, since following it would hand the headers to another. */
  async function attempt(key: string, body: string): Promise<{ cause: string; final: boolean } | undefined> {
    headers.set('Idempotency-Key', key);
    const patience = new AbortController();
    const abort = (): void => patience.abort();
    const timer = setTimeout(abort, ANSWER_MS);
    closed.signal.addEventListener('abort', abort);
    try {
      const {
        ok,
        status,
        body: answer,
      } = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal: patience.signal });
      await answer?.cancel();
      return ok ? undefined : { cause: `status ${status}`, final: status < 500 && ![408, 425, 429].includes(status) };
    } catch (error) {
      return { cause: patience.signal.aborted ? 'no answer' : causeOf((error as Error).cause ?? error), final: false };
    } finally {
      clearTimeout(timer);
      closed.signal.removeEventListener('abort', abort);
    }
  }

  async function sendAll(): Promise<void> {
    for (let failures = 0; waiting.length > 0 && !closed.signal.aborted; ) {
      const [{ key, body, until }] = waiting;
      const fault = await attempt(key, body);
      const again = fault && !fault.final && Date.now() < until;
      if (fault)
        warn(`the webhook at ${url.host} failed (${fault.cause}); ${again ? 'trying again' : 'an event is not sent'}`);
      if (again) {
        await sleep(Math.min(BACK_OFF_MS.longest, BACK_OFF_MS.first * 2 ** failures++), undefined, {
          signal: closed.signal,
        }).catch(() => undefined);
        continue;
      }
      waiting.shift();
      lost += Number(fault !== undefined);
      failures = 0;
    }
    sending = undefined;
  }

  return {
    post(key, body): void {
      if (waiting.length >= MOST_WAITING) lost += waiting.splice(1, 1).length;
      waiting.push({ key, body: JSON.stringify(body), until: Date.now() + 1000 * options.retrySeconds });
      sending ??= sendAll();
    },
    async close(): Promise<void> {
      const timer = setTimeout(() => closed.abort(), CLOSING_MS);
      await sending;
      clearTimeout(timer);
      lost += waiting.length;
      if (lost > 0)
        warn(`${lost} of the posts did not reach the webhook at ${url.host}; the events table has them all`);
    },
  };
}
