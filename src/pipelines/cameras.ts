import * as z from 'zod';
import { section } from '../methods/options.js';

const url = z.string('expected a URL or a device').optional();

/** Cameras by name. Each is its URL alone, or a section with `url` and a pipeline's own keys. */
export function camerasOption<Shape extends z.ZodRawShape>(
  own: Shape,
): z.ZodType<Record<string, z.output<z.ZodObject<Shape>> & { url?: string }> | undefined> {
  const camera = z.preprocess(
    (given) => (typeof given === 'string' ? { url: given } : given),
    section({ url, ...own }),
  );
  return z
    .record(z.string(), camera, 'expected an entry for each camera')
    .optional()
    .describe('Live sources by name, read when no input is given.') as never;
}
