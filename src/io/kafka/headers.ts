import { InputError } from '../../errors.js';

/** The most bytes in a message's value. A broker's default limit is 1 MB, with the key and headers. */
export const MAX_VALUE_BYTES = 990_000;

export type Headers = Readonly<Record<string, string>>;

export const endsStream = ({ end }: Headers): boolean => end !== undefined && !['0', 'false'].includes(end);

export function numberIn(headers: Headers, name: string, kind: 'whole' | 'decimal'): number | undefined {
  const text = headers[name]?.trim();
  if (text === undefined) return undefined;
  const value = Number(text);
  const valid = kind === 'whole' ? /^\d{1,15}$/.test(text) : text !== '' && Number.isFinite(value);
  if (!valid)
    throw new InputError(`header "${name}" must be a ${kind} number as text, not ${JSON.stringify(text.slice(0, 40))}`);
  return value;
}
