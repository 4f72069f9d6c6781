// A camera's zones, ignored areas and lines while they are being changed.
import type { Layout, Point, Rule } from '../../shapes.js';

export type ShapeKind = 'zone' | 'line' | 'ignore';

export interface Shape {
  readonly kind: ShapeKind;
  name: string;
  readonly points: Point[];
  /** The rule of its own name, if it has one. */
  rule?: Rule;
}

export interface Sketch {
  shapes: Shape[];
  /** The run's other rules, each with the zone that it needs. */
  others: { readonly name: string; readonly rule: Rule }[];
  /** The zones by the names that the run's rules know them by. */
  readonly known: ReadonlyMap<string, Shape>;
}

export function sketchOf({ zones, ignore, rules }: Layout): Sketch {
  const left = new Map(Object.entries(rules));
  const areas = (kind: ShapeKind, all: Layout['zones']): Shape[] =>
    Object.entries(all).map(([name, points]) => ({ kind, name, points: [...points] }));
  const shapes = [...areas('zone', zones), ...areas('ignore', ignore)];
  const known = new Map(shapes.filter(({ kind }) => kind === 'zone').map((shape) => [shape.name, shape]));
  for (const [name, rule] of left) {
    const own = rule.zone === name ? known.get(name) : undefined;
    if (rule.line) shapes.push({ kind: 'line', name, points: [...rule.line], rule });
    else if (own) own.rule = rule;
    else continue;
    left.delete(name);
  }
  return { shapes, others: [...left].map(([name, rule]) => ({ name, rule })), known };
}

export function isTaken({ shapes, others }: Sketch, name: string): boolean {
  return [...shapes, ...others].some((own) => own.name === name);
}

export function addShape(sketch: Sketch, kind: ShapeKind, points: Point[]): void {
  let number = 1;
  while (isTaken(sketch, `${kind}${number}`)) number++;
  // A run with no zones or rules makes up one for the whole frame, which is not wanted beside real ones.
  const onlyUsual =
    sketch.others.length === 1 && sketch.others[0].name === 'motion' && sketch.shapes.every(({ rule }) => !rule);
  if (onlyUsual && kind !== 'ignore') sketch.others = [];
  sketch.shapes.push({ kind, name: `${kind}${number}`, points, rule: kind === 'ignore' ? undefined : {} });
}

/** A rule whose zone has been deleted goes with it. */
export function layoutOf({ shapes, others, known }: Sketch): Layout {
  const areas = (kind: ShapeKind): Layout['zones'] =>
    Object.fromEntries(shapes.filter((shape) => shape.kind === kind).map(({ name, points }) => [name, points]));
  const inZone = (name: string, rule: Rule): [string, Rule][] => {
    const zone = rule.zone === undefined ? undefined : known.get(rule.zone);
    return zone && !shapes.includes(zone) ? [] : [[name, { ...rule, zone: zone?.name }]];
  };
  const own = shapes.flatMap(({ kind, name, points, rule }): [string, Rule][] => {
    if (!rule) return [];
    return kind === 'line'
      ? inZone(name, { ...rule, line: [points[0], points[1]] })
      : [[name, { ...rule, zone: name }]];
  });
  const rules = Object.fromEntries([...own, ...others.flatMap(({ name, rule }) => inZone(name, rule))]);
  return { zones: areas('zone'), ignore: areas('ignore'), rules };
}
