// The parameters that several routes share.
import * as z from 'zod';
import { parseOptions, section, whole } from '../../methods/options.js';
import type { Name, Page } from '../shapes.js';
import type { Question } from './answers.js';

export const MOST_ROWS = 10_000;

const asNumber = (text: unknown): unknown =>
  typeof text === 'string' && text.trim() !== '' && !Number.isNaN(Number(text)) ? Number(text) : text;

export const numeric = (schema: z.ZodNumber = z.number('expected a number')): z.ZodType<number> =>
  z.preprocess(asNumber, schema);
export const text = (): z.ZodString => z.string('it must be given');

export const PAGED = {
  offset: numeric(whole(0)).default(0),
  limit: numeric(whole(0, MOST_ROWS)).default(100),
};
export const NAMED = { stream: text(), epoch: numeric(whole(0)).default(0) };
export const NARROWED = { stream: text().optional(), epoch: numeric(whole(0)).optional() };

/** Whether a row is of the stream and epoch that `NARROWED` gave, as far as it gave them. */
export const isNamed = (row: Name, { stream = row.stream, epoch = row.epoch }: Partial<Name>): boolean =>
  row.stream === stream && row.epoch === epoch;

/** Throws a UsageError that names the parameter. */
export function parameters<Shape extends z.ZodRawShape>(
  { query }: Question,
  shape: Shape,
): z.output<z.ZodObject<Shape>> {
  return parseOptions(section(shape), query) as z.output<z.ZodObject<Shape>>;
}

export function pageOf<Row>(all: readonly Row[], { offset, limit }: { offset: number; limit: number }): Page<Row> {
  return { total: all.length, offset, rows: all.slice(offset, offset + limit) };
}
