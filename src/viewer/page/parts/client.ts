// Addresses are relative, so the page also works under a proxy's path.
import type { Name } from '../../shapes.js';

const PAUSE_MS = { hidden: 200, failed: 2000 };

export type Query = Readonly<Record<string, string | number | undefined>>;

export function searchOf(query: Query): string {
  const given = Object.entries(query).flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]]));
  return given.length > 0 ? `?${new URLSearchParams(given)}` : '';
}

export const address = (path: string, query: Query): string => `${path}${searchOf(query)}`;

/** Throws the server's own words if it refuses. */
export async function ask(path: string, query: Query = {}, init: RequestInit = {}): Promise<Response> {
  const response = await fetch(address(path, query), init);
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: `the server answered ${response.status}` }));
  throw new Error(error);
}

export async function get<Answer>(path: string, query: Query = {}, signal?: AbortSignal): Promise<Answer> {
  return (await ask(path, query, { signal })).json();
}

export async function post<Answer>(path: string, body: BodyInit, query: Query = {}): Promise<Answer> {
  return (await ask(path, query, { method: 'POST', body })).json();
}

export const nameOf = ({ stream, epoch }: Name): { stream: string; epoch: number } => ({ stream, epoch });
export const keyOf = ({ stream, epoch }: Name): string => `${epoch} ${stream}`;

/** Each call gives a signal, and aborts the one before, so that an old answer never replaces a newer. */
export function latestOnly(): () => AbortSignal {
  let current = new AbortController();
  return () => {
    current.abort();
    current = new AbortController();
    return current.signal;
  };
}

/** Runs a task again `ms` after each time that it ends, while `element` can be seen. It outlasts failures. */
export function repeatWhileShown(element: HTMLElement, ms: number, task: () => Promise<unknown>): void {
  async function round(): Promise<void> {
    const shown = !document.hidden && element.getClientRects().length > 0;
    let pause = shown ? ms : PAUSE_MS.hidden;
    try {
      if (shown) await task();
    } catch {
      pause = PAUSE_MS.failed;
    }
    setTimeout(round, pause);
  }
  setTimeout(round);
}
