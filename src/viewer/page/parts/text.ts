// Names, numbers and times, for people.
import type { Name } from '../../shapes.js';
import { el } from './dom.js';

/** Controls and the marks that turn text around are spelled out, so that a name can't pass for another. */
export function legible(name: string): string {
  const spelled = (mark: string): string => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return name.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, spelled) || '(no name)';
}

/** A path's last part, with the whole of it in the tooltip. It is cut in the middle, since names tend to differ at the end. */
export function nameLabel({ stream, epoch }: Name): HTMLElement {
  const last = stream.includes('://') ? stream.replace(/^.*?:\/\//, '') : stream.split(/[\\/]/).findLast(Boolean);
  const [, head, tail] = /^(.*?)([!-~]{0,8})$/s.exec(legible(last || stream)) ?? [];
  const title = `${legible(stream)}${epoch > 0 ? `, epoch ${epoch}` : ''}`;
  return Object.assign(el('span', 'name split', el('span', 'name', head), el('span', '', tail)), { title });
}

export const counted = (amount: number, noun: string): string =>
  `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;

export const rounded = (value: number): string =>
  value.toLocaleString('en', Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

/** As m:ss or h:mm:ss, with so many decimals. */
export function clock(seconds: number, decimals = 1): string {
  const [whole, fraction] = Math.max(0, seconds).toFixed(decimals).split('.');
  const [hours, minutes, rest] = [Number(whole) / 3600, (Number(whole) / 60) % 60, Number(whole) % 60].map(Math.floor);
  const padded = (part: number): string => String(part).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${padded(minutes)}` : minutes}:${padded(rest)}${fraction ? `.${fraction}` : ''}`;
}

/** In the browser's time zone, and without the date if it is today. */
export function timeOfDay(timestamp: string): string {
  const date = new Date(timestamp);
  // Swedish writes dates as ISO 8601 does.
  return date.toDateString() === new Date().toDateString() ? date.toLocaleTimeString('sv') : date.toLocaleString('sv');
}

export function byteText(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${rounded(bytes / 1000 ** power)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

export const messageOf = (error: unknown): string => {
  const text = error instanceof Error ? error.message : String(error);
  return text.charAt(0).toUpperCase() + text.slice(1);
};
