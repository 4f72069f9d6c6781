// What is shown is in the address after #, so that Back works and a link can be passed on.
import type { Name } from '../../shapes.js';
import { type Query, searchOf } from './client.js';

export type Place = Readonly<Partial<Record<string, string>>>;

export interface View {
  readonly element: HTMLElement;
  show(place: Place): void;
  /** The results have changed. */
  refresh(): void;
  hide?(): void;
}

export function currentRoute(): { tab: string; place: Place } {
  const [, tab, search] = /^#?(\w*)\??(.*)$/s.exec(location.hash) ?? [];
  return { tab, place: Object.fromEntries(new URLSearchParams(search)) };
}

/** Going to where the page already is shows nothing again. */
export function go(tab: string, place: Query = {}): 'gone' | 'already there' {
  const before = location.hash;
  location.hash = `${tab}${searchOf(place)}`;
  return location.hash === before ? 'already there' : 'gone';
}

/** Changes the address, without showing it again or adding to the history. */
export function remember(changes: Query): void {
  const { tab, place } = currentRoute();
  history.replaceState(null, '', `#${tab}${searchOf({ ...place, ...changes })}`);
}

export const nameIn = ({ stream, epoch }: Place): Name | undefined =>
  stream === undefined ? undefined : { stream, epoch: Number(epoch ?? 0) };
