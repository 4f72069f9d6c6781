// Zones, lines and rules as a config gives them. Coordinates are the input's pixels.
import * as z from 'zod';
import { UsageError } from '../../errors.js';
import { between, oneOf, section, suggestion } from '../options.js';
import { crosses, distance, type Point, polygonArea, sidesOf } from './geometry.js';

const MOST_CORNERS = 256;
const coordinate = z.number('expected a number').min(0, 'it is outside the frame: expected 0 or more');
const point = z.tuple([coordinate, coordinate], 'expected a point such as [120, 80]');

const crossesItself = (corners: readonly Point[]): boolean =>
  sidesOf(corners).some((side, i, sides) =>
    sides.slice(i + 2, i === 0 ? -1 : undefined).some((other) => crosses(side, other)),
  );

/** Its first corner may be repeated at its end. */
const polygon = z
  .array(point, 'expected a list of corners, such as [[0, 0], [100, 0], [100, 50]]')
  .min(3, { error: 'a polygon needs at least 3 corners', abort: true })
  .max(MOST_CORNERS, { error: `a polygon may have at most ${MOST_CORNERS} corners`, abort: true })
  .overwrite((corners) => corners.filter((corner, i) => distance(corner, corners[(i + 1) % corners.length]) > 0))
  .refine((corners) => !crossesItself(corners), 'its sides cross; list the corners in their order around it')
  .refine((corners) => polygonArea(corners) > 0, 'it has no area');

export const ruleOptions = section({
  zone: z
    .string('expected the name of a zone')
    .optional()
    .describe('The object must be in this zone. Without it, anywhere.'),
  line: z
    .tuple([point, point], 'expected two points, such as [[0, 100], [320, 100]]')
    .refine(([a, b]) => distance(a, b) > 0, 'its two points are the same')
    .optional()
    .describe('The object must cross this line, between its two points,'),
  direction: oneOf('both', 'left-to-right', 'right-to-left')
    .default('both')
    .describe('as someone sees it who looks from the first to the second.'),
  point: oneOf('centre', 'foot').default('centre').describe("The point of the object's box that counts."),
  dwellSeconds: between(0, 1e6).default(0).describe('It must have met the rule for this long.'),
  minArea: between(0, 1e9).default(0).describe('It must cover so many pixels,'),
  minNovelty: between(0, 1).default(0).describe('be so unlike what the camera has seen,'),
  concept: z.string('expected the name of a concept').optional().describe("and show this concept of the run's model"),
  minScore: between(0, 1).default(0.5).describe('with at least this score.'),
  signal: oneOf('speed', 'area', 'activity', 'concept')
    .default('speed')
    .describe("What is recorded in the event's `signal`."),
});
export type Rule = z.output<typeof ruleOptions>;

const named = <Own extends z.ZodType>(own: Own): z.ZodOptional<z.ZodRecord<z.ZodString, Own>> =>
  z.record(z.string(), own, 'expected an entry for each name').optional();

export const layoutOptions = {
  zones: named(polygon).describe('Polygons by name.'),
  ignore: named(polygon).describe('Polygons by name, in which nothing is seen.'),
  rules: named(z.preprocess((rule) => rule ?? {}, ruleOptions)).describe(
    'Rules by name. Without any, each zone has one, or else the whole frame.',
  ),
};
export type GivenLayout = z.output<z.ZodObject<typeof layoutOptions>>;

export interface Layout {
  readonly zones: Readonly<Record<string, readonly Point[]>>;
  readonly ignore: Readonly<Record<string, readonly Point[]>>;
  readonly rules: Readonly<Record<string, Rule>>;
}

/** `concepts` are those that tracks are scored for, and `place` is where the layout sits in a config. */
export function layoutOf(
  { zones = {}, ignore = {}, rules }: GivenLayout,
  concepts: readonly string[],
  place = '',
): Layout {
  for (const [name, { zone, concept, line, signal, dwellSeconds }] of Object.entries(rules ?? {})) {
    const refuse = (why: string): never => {
      throw new UsageError(`${place}rules.${name}: ${why}`);
    };
    const known = Object.keys(zones);
    if (zone !== undefined && !known.includes(zone))
      refuse(`there is no zone "${zone}"; ${known.length > 0 ? suggestion(zone, known) : 'add it under zones'}`);
    if (concept !== undefined && !concepts.includes(concept))
      refuse(
        `tracks have no concept "${concept}"; ${concepts.length > 0 ? suggestion(concept, concepts) : 'give the run a --model'}`,
      );
    if (signal === 'concept' && concept === undefined) refuse('its signal is a concept, so it must name one');
    if (line && dwellSeconds > 0) refuse('a crossing takes no time; give it a line or dwellSeconds, not both');
  }
  const usual =
    Object.keys(zones).length > 0
      ? Object.keys(zones).map((zone) => [zone, ruleOptions.parse({ zone })])
      : [['motion', ruleOptions.parse({})]];
  return { zones, ignore, rules: rules ?? Object.fromEntries(usual) };
}

/** Says which shape is not in a frame of this size, if one is not. */
export function misfitOf(
  { zones, ignore, rules }: Layout,
  { width, height }: { width: number; height: number },
): string | undefined {
  const shapes = [
    ...Object.entries(zones).map(([name, points]) => ({ what: `zone "${name}"`, points })),
    ...Object.entries(ignore).map(([name, points]) => ({ what: `ignored area "${name}"`, points })),
    ...Object.entries(rules).map(([name, { line = [] }]) => ({ what: `the line of rule "${name}"`, points: line })),
  ];
  for (const { what, points } of shapes) {
    const stray = (points as readonly Point[]).find(([x, y]) => x > width || y > height);
    if (stray) return `${what} has the point [${stray.join(', ')}], which is outside the ${width}x${height} frame`;
  }
  return undefined;
}
