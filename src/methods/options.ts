// How options are declared and checked, for methods, operators and configs alike.
import { distance } from 'fastest-levenshtein';
import * as z from 'zod';
import { UsageError } from '../errors.js';

/** `did you mean "x"?` when one of `known` is close to `typed`, or else the whole list. */
export function suggestion(typed: string, known: readonly string[]): string {
  const gap = (name: string): number => distance(typed.toLowerCase(), name.toLowerCase());
  const [nearest] = [...known].sort((a, b) => gap(a) - gap(b));
  const close = nearest !== undefined && gap(nearest) <= Math.max(2, typed.length / 2);
  return close ? `did you mean "${nearest}"?` : `choose from ${known.join(', ')}`;
}

/** A group of options. A key that it does not know is refused, with the nearest that it does. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys' ? suggestion(issue.keys[0], Object.keys(shape)) : 'expected a group of keys',
  });
}

export function whole(least: number, most: number = Number.MAX_SAFE_INTEGER): z.ZodNumber {
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  const error = `expected a whole number ${range}`;
  return z.number(error).check(z.int(error), z.gte(least, error), z.lte(most, error));
}

export function between(least: number, most: number): z.ZodNumber {
  const error = `expected a number from ${least} to ${most}`;
  return z.number(error).check(z.gte(least, error), z.lte(most, error));
}

function explain(issue: z.core.$ZodIssue, prefix: readonly string[]): string {
  const path = [...prefix, ...issue.path.map(String)];
  if (issue.code === 'unrecognized_keys') {
    const key = (name: string): string => [...path, name].join('.');
    return `unknown key "${key(issue.keys[0])}"; ${issue.message.replace(/"(.+)"/, (_, name) => `"${key(name)}"`)}`;
  }
  // What was put under these may hold a password.
  const shown =
    issue.input === undefined ||
    issue.code === 'invalid_union' ||
    (['kafka', 'webhook'].includes(path[0]) && typeof issue.input !== 'number')
      ? ''
      : `, not ${JSON.stringify(issue.input)}`;
  return `${path.length > 0 ? `${path.join('.')}: ` : ''}${issue.message}${shown}`;
}

/** Fills in defaults, or throws a UsageError that names the key. `prefix` is where `value` sits in a config. */
export function parseOptions<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  ...prefix: string[]
): z.output<Schema> {
  // A schema is used once or twice, which would not repay compiling it.
  const result = schema.safeParse(value, { reportInput: true, jitless: true });
  if (result.success) return result.data;
  throw new UsageError(explain(result.error.issues[0], prefix));
}

export interface OptionInfo {
  readonly key: string;
  readonly default: unknown;
  readonly description: string;
}

/** Every described option in `shape` and its sections, with dotted keys. */
export function describeOptions(shape: z.ZodRawShape): OptionInfo[] {
  return Object.entries(shape as Record<string, z.ZodType>).flatMap(([key, schema]): OptionInfo[] => {
    if (schema.description) return [{ key, default: schema.parse(undefined), description: schema.description }];
    const inner = schema instanceof z.ZodPrefault ? schema.unwrap() : undefined;
    if (!(inner instanceof z.ZodObject)) return [];
    return describeOptions(inner.shape).map((option) => ({ ...option, key: `${key}.${option.key}` }));
  });
}

export function oneOf<const Names extends readonly [string, ...string[]]>(
  ...names: Names
): z.ZodEnum<{ [Name in Names[number]]: Name }> {
  return z.enum(names, `expected one of ${names.join(', ')}`);
}

export const flag = (): z.ZodBoolean => z.boolean('expected true or false');
