// A slot is one step of a pipeline, and a method is one way to do it.
import * as z from 'zod';
import { parseOptions, section, suggestion } from './options.js';

/** A method's name with its options, as a config gives them. */
export interface Choice {
  readonly method: string;
  readonly [option: string]: unknown;
}

type Suited = Readonly<Record<string, Readonly<Record<string, unknown>>>>;

export interface Method<Product> {
  readonly name: string;
  readonly summary: string;
  readonly options: z.ZodRawShape;
  /** Config sections that training starts from when this method is chosen. The user's own win. */
  readonly suits?: Suited;
  create(options: Choice): Product;
}

export interface Slot<Product> {
  /** The config section that holds the slot's `method` and its options. */
  readonly key: string;
  readonly summary: string;
  /** The first is the default. */
  readonly methods: readonly Method<Product>[];
}

export function defineMethod<Shape extends z.ZodRawShape, Product>(method: {
  name: string;
  summary: string;
  options: Shape;
  suits?: Suited;
  create(options: z.output<z.ZodObject<Shape>>): Product;
}): Method<Product> {
  return method as unknown as Method<Product>;
}

/** The schema of a slot's config section. Which options it takes depends on its `method`. */
export function choiceSchema(slot: Slot<unknown>): z.ZodType<Choice, Partial<Choice> | undefined> {
  const names = slot.methods.map(({ name }) => name);
  const [first, ...others] = slot.methods.map(({ name, options }) => section({ method: z.literal(name), ...options }));
  const union = z.discriminatedUnion('method', [first, ...others], {
    error: (issue) => {
      if (issue.code !== 'invalid_union') return `expected a group of keys, such as ${slot.key}.method`;
      const typed = String((issue.input as Choice).method);
      return `there is no method "${typed}"; ${suggestion(typed, names)}`;
    },
  });
  const withMethod = (value: unknown): unknown =>
    typeof value === 'object' && !Array.isArray(value) ? { method: names[0], ...value } : value;
  return z.preprocess(withMethod, union).prefault({}) as z.ZodType<Choice, Partial<Choice> | undefined>;
}

const schemas = new WeakMap<Slot<unknown>, z.ZodType<Choice>>();

/** Checks `choice`, and fills in what it leaves out. */
export function withDefaults(slot: Slot<unknown>, choice: Partial<Choice> = {}): Choice {
  const schema = schemas.get(slot) ?? choiceSchema(slot);
  schemas.set(slot, schema);
  return parseOptions(schema, choice, slot.key);
}

/** Checks `choice`, and makes the method that it names. */
export function choose<Product>(slot: Slot<Product>, choice: Partial<Choice> = {}): Product {
  const checked = withDefaults(slot, choice);
  const [method] = slot.methods.filter(({ name }) => name === checked.method);
  return method.create(checked);
}

/** Nothing for a method that does not exist, which `choose` reports. */
export function suitedTo(slot: Slot<unknown>, choice: { readonly method?: unknown } | undefined): Suited {
  return slot.methods.find(({ name }) => name === choice?.method)?.suits ?? {};
}
