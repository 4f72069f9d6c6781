import { identity, map, type OperatorFunction, pipe } from 'rxjs';
import * as z from 'zod';
import { cleanerSlot } from '../../methods/cleaning/slot.js';
import type { Model } from '../../methods/model.js';
import { between, flag, section } from '../../methods/options.js';
import type { Frame } from '../../methods/picture/frame.js';
import { classifyOptions, loadSignalModel } from '../../methods/signals/classifier.js';
import { signalSlot } from '../../methods/signals/slot.js';
import { choiceSchema } from '../../methods/slot.js';
import { type Layout, layoutOf, layoutOptions, misfitOf } from '../../methods/tracking/rules.js';
import { clipOptions, type Footage, keepFootage } from '../../operators/keep-footage.js';
import type { Watched } from '../../operators/watched.js';
import { whileActive } from '../../operators/while-active.js';
import { camerasOption } from '../cameras.js';
import { indexOptions } from '../index/config.js';
import { type IndexPlan, indexPipeline, modelMetadata } from '../index/pipeline.js';
import type { Findings, Pipeline, Plan, Result, SizeCheck } from '../pipeline.js';
import type { Table } from '../table.js';
import { conceptsTable, detectionsTable, eventsTable, masksTable } from '../tables.js';
import { rowsOf } from './rows.js';
import { sightOptions, type WatchOptions, watchVideo } from './watch-video.js';

const watchOptions = {
  ...sightOptions,
  ...layoutOptions,
  cameras: camerasOption(layoutOptions),
  signal: choiceSchema(signalSlot),
  classify: classifyOptions.prefault({}),
  clips: clipOptions.prefault({}),
  webhook: section({
    url: z.string('expected a URL').optional().describe('Each row of `events` is posted here as JSON.'),
    headers: z
      .record(z.string(), z.string('expected text'), 'expected a value for each name')
      .optional()
      .describe('More headers, such as `Authorization`.'),
    retrySeconds: between(0, 1e6).default(3600).describe('An event is given up after failing for this long.'),
  }).prefault({}),
  index: section(indexOptions).optional(),
  output: section({
    masks: flag().default(true).describe('Whether to write the `masks` table.'),
    index: flag()
      .default(false)
      .describe('Whether to index the spans in which an event is open, by the config under `index`.'),
  }).prefault({}),
};

export type WatchConfig = z.output<z.ZodObject<typeof watchOptions>> & { readonly model?: string };

interface WatchPlan extends Plan {
  readonly model: Model;
  readonly options: WatchOptions;
  readonly layout: Layout;
  readonly cameras: Readonly<Record<string, Layout>>;
  readonly classifier?: { readonly model: Model };
  readonly clips?: Omit<WatchConfig['clips'], 'folder'>;
  readonly index?: IndexPlan;
  readonly masks: boolean;
}

type Finished = Watched & { readonly footage?: readonly Footage[]; readonly gated?: readonly Result[] };

const layoutFor = ({ layout, cameras }: WatchPlan, stream: string): Layout =>
  Object.hasOwn(cameras, stream) ? cameras[stream] : layout;

function findings(): Findings {
  const counts = new Map<string, number>();
  return {
    add(rows): void {
      for (const { phase, rule, kind } of eventsTable.in(rows)) {
        const name = rule === 'camera' ? `camera ${kind}` : rule;
        if (phase === 'open') counts.set(name, (counts.get(name) ?? 0) + 1);
      }
    },
    lines: () => [`Events: ${[...counts].map(([name, count]) => `${name} (${count})`).join(', ') || 'none'}.`],
  };
}

export const watchPipeline: Pipeline<WatchConfig, WatchPlan> = {
  name: 'watch',
  takes: 'frames',
  defaultModel: 'scenes',
  options: watchOptions,
  slots: [cleanerSlot, signalSlot],
  tables({ masks, options, index }): Table[] {
    const own = [
      eventsTable,
      detectionsTable,
      ...(masks ? [masksTable] : []),
      ...(options.concepts ? [conceptsTable] : []),
    ] as Table[];
    return [...new Set([...own, ...(index ? indexPipeline.tables(index) : [])])];
  },
  plan(config, given, { signals } = {}): WatchPlan {
    const { background, clean, tracks, zones, ignore, rules, output } = config;
    const index =
      output.index || config.index
        ? indexPipeline.plan(config.index ?? section(indexOptions).parse({}), given)
        : undefined;
    const model = index?.model ?? given;
    // The bundled model knows kinds of scene, which say nothing of an object.
    const concepts = (config.model !== undefined && model.concepts?.names) || [];
    const layout = layoutOf({ zones, ignore, rules }, concepts);
    const cameras = Object.fromEntries(
      Object.entries(config.cameras ?? {}).map(([name, own]) => [
        name,
        layoutOf(
          { zones: own.zones ?? zones, ignore: own.ignore ?? ignore, rules: own.rules ?? rules },
          concepts,
          `cameras.${name}.`,
        ),
      ]),
    );
    if (signals) loadSignalModel(signals);
    const { folder, ...clips } = config.clips;
    return {
      pipeline: 'watch',
      metadata: { ...modelMetadata(model), layouts: JSON.stringify({ layout, cameras }) },
      warnings: index?.warnings ?? [],
      sound: index?.sound,
      spreadsThin: true,
      model,
      options: { background, clean, tracks, concepts: concepts.length > 0 },
      layout,
      cameras,
      classifier: signals && { model: signals },
      clips: folder === undefined ? undefined : clips,
      index,
      masks: output.masks,
    };
  },
  misfit(plan, stream): SizeCheck | undefined {
    const layout = layoutFor(plan, stream);
    return misfitOf(layout, { width: 0, height: 0 }) ? (size) => misfitOf(layout, size) : undefined;
  },
  operator(plan, checkpoint, name = { stream: '', epoch: 0 }): OperatorFunction<Frame, Result> {
    const { model, options, classifier, clips, index, masks } = plan;
    const layout = layoutFor(plan, name.stream) as WatchOptions;
    const optional = (operator: unknown): OperatorFunction<Finished, Finished> =>
      (operator ?? identity) as OperatorFunction<Finished, Finished>;
    return pipe(
      watchVideo(
        model,
        { ...options, ...layout, stream: JSON.stringify([name.stream, name.epoch]), signals: classifier?.model },
        checkpoint,
      ),
      optional(clips && keepFootage(clips, checkpoint)),
      optional(index && whileActive(indexPipeline.operator(index, checkpoint?.within('index')), checkpoint)),
      map((item): Result => {
        const settled = (item.view?.frame.index ?? -1) + 1;
        return {
          rows: [...rowsOf(item, masks), ...(item.gated ?? []).flatMap(({ rows }) => rows)],
          footage: item.footage,
          settled,
        };
      }),
    );
  },
  findings,
};
