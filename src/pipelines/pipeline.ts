import type { OperatorFunction } from 'rxjs';
import type { z } from 'zod';
import type { Model } from '../methods/model.js';
import type { Frame } from '../methods/picture/frame.js';
import type { Slot } from '../methods/slot.js';
import type { Checkpoint } from '../operators/checkpoint.js';
import type { Footage } from '../operators/keep-footage.js';
import type { Areas } from '../operators/test-clutter.js';
import type { Rows, Table } from './table.js';

/** What a pipeline emits. */
export interface Result {
  readonly rows: readonly Rows[];
  /** The frames, or a radar scene's rows, below this have given all their results. */
  readonly settled: number;
  /** A problem gets a row in `errors`. A note is printed for the first stream that has it. */
  readonly remark?: { readonly kind: 'problem' | 'warning' | 'note'; readonly text: string };
  readonly footage?: readonly Footage[];
}

/** Whose rows they are. */
export interface StreamName {
  readonly stream: string;
  readonly epoch: number;
}

/** What is in the other files that a config names. */
export interface NamedFiles extends Areas {
  readonly signals?: Model;
}

/** Says why frames of a size don't suit the config, if they don't. */
export type SizeCheck = (size: Pick<Frame, 'width' | 'height'>) => string | undefined;

/** All that a worker thread needs to build the operator, as plain data. */
export interface Plan {
  readonly pipeline: string;
  /** Goes into every table's schema. */
  readonly metadata: Readonly<Record<string, string>>;
  readonly warnings: readonly string[];
  /** Whether each frame leaves megabytes of garbage besides itself. */
  readonly allocatesMuch?: boolean;
  /** Whether its time is spread over much code, so that compiling all of it well would cost more than it saves. */
  readonly spreadsThin?: boolean;
  /** Whether frames must come with their sound. */
  readonly sound?: boolean;
}

/** Keeps count of a run's results, for its closing summary. */
export interface Findings {
  add(rows: readonly Rows[]): void;
  lines(): string[];
}

/** What the runtime and the command line know of a pipeline. */
export interface Pipeline<Config = unknown, OwnPlan extends Plan = Plan, Item = Frame> {
  readonly name: string;
  readonly takes: 'frames' | 'strips';
  /** Of those that come with framesift. */
  readonly defaultModel: 'scenes' | 'ships';
  /** Its config sections. */
  readonly options: z.ZodRawShape;
  readonly slots: readonly Slot<unknown>[];
  /** Besides `errors`, which every pipeline has. */
  tables(plan: OwnPlan): readonly Table[];
  plan(config: Config, model: Model, files?: NamedFiles): OwnPlan;
  /** Nothing if any size will do for this stream. */
  misfit?(plan: OwnPlan, stream: string): SizeCheck | undefined;
  /** For one stream. */
  operator(plan: OwnPlan, checkpoint?: Checkpoint, name?: StreamName): OperatorFunction<Item, Result>;
  findings(): Findings;
}

export type AnyPipeline = Pipeline<unknown, Plan, never>;
