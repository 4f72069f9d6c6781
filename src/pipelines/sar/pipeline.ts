import { map, pipe } from 'rxjs';
import * as z from 'zod';
import { rankerSlot } from '../../methods/detection/ranking.js';
import { detectorSlot } from '../../methods/detection/slot.js';
import { mergeSlot } from '../../methods/merging/slot.js';
import { section, whole } from '../../methods/options.js';
import type { Strip } from '../../methods/radar/strip.js';
import { choiceSchema, choose } from '../../methods/slot.js';
import { groupOptions } from '../../operators/group-alarms.js';
import { regionOptions } from '../../operators/merge-regions.js';
import type { RadarReport, RadarScene, RegionReport, SceneReport } from '../../operators/radar-scene.js';
import { sarOptions } from '../../operators/to-intensity.js';
import type { Findings, Pipeline, Plan, Result } from '../pipeline.js';
import { qualityColumns, qualityOption } from '../quality.js';
import type { Rows, Table } from '../table.js';
import { detectionsTable, masksTable, mergesTable, regionsTable, scenesTable } from '../tables.js';
import { prescreenRadar, type RadarOptions } from './prescreen-radar.js';

const file = z.string('expected a path').optional();

const radarOptions = {
  sar: sarOptions.prefault({}),
  regions: regionOptions.prefault({}),
  merge: choiceSchema(mergeSlot),
  detect: choiceSchema(detectorSlot),
  mask: section({
    ignore: file.describe('No alarm is raised inside this: GeoJSON polygons, or the pixels above 0 of a raster.'),
    within: file.describe('No alarm is raised outside this, which is given in the same way.'),
  }).prefault({}),
  group: groupOptions.prefault({}),
  discriminate: choiceSchema(rankerSlot),
  output: section({ quality: qualityOption }).prefault({}),
  train: section({
    examples: whole(100).default(100_000).describe('About the most candidates to learn from; 1.3 kB each.'),
    trees: whole(1, 10_000).default(250).describe('Trees in the discriminator.'),
    seed: whole(0, 2 ** 31 - 1)
      .default(1)
      .describe('Seeds all sampling.'),
  }).prefault({}),
};

export type RadarConfig = z.output<z.ZodObject<typeof radarOptions>>;

export interface RadarPlan extends Plan {
  readonly options: RadarOptions;
}

/** A scene is one frame, and its strips differ in `y0`. */
const FRAME = 0;

const REASONS: Readonly<Record<RadarScene['scaleFrom'], string>> = {
  config: 'as sar.scale says',
  metadata: 'as the metadata says',
  values: 'a guess from the values that sar.scale overrides',
};

function choiceText(scale: string, from: string): string {
  return `read as ${scale === 'db' ? 'dB' : scale}, ${REASONS[from as RadarScene['scaleFrom']]}`;
}

function sceneRows({ scene, lambda, time, timestamp }: SceneReport): Rows {
  const { width, bands, scale, scaleFrom, looks, georeference } = scene;
  const measured = {
    bands: Int32Array.from(bands),
    scale,
    scale_from: scaleFrom,
    looks: Float32Array.from(looks),
    lambda,
  };
  return scenesTable.of([
    {
      frame: FRAME,
      time,
      timestamp,
      width,
      ...measured,
      georeference: georeference ? JSON.stringify(georeference) : '',
    },
  ]);
}

function regionRows(
  { time, timestamp, width, masks, unions, finished, hierarchy }: RegionReport,
  scored: boolean,
): Rows[] {
  const key = { frame: FRAME, time, timestamp };
  return [
    masksTable.of(
      masks.map(({ top, height, ids, lengths, quality }) => ({
        ...key,
        y0: top,
        width,
        height,
        run_ids: ids,
        run_lengths: lengths,
        ...(scored && qualityColumns(quality)),
      })),
    ),
    regionsTable.of(
      finished.map(({ id, mean, ...region }) => ({
        ...key,
        region: id,
        ...region,
        mean: Float32Array.from(mean),
        vector: undefined,
      })),
    ),
    mergesTable.of([
      ...unions.map((union) => ({ ...key, ...union, hierarchy: false })),
      ...hierarchy.map((joining) => ({ ...key, ...joining, hierarchy: true })),
    ]),
  ];
}

function toResult(report: RadarReport, { output }: RadarOptions): Result {
  const settled = 0;
  switch (report.kind) {
    case 'scene':
      return {
        rows: [sceneRows(report)],
        settled,
        remark: { kind: 'note', text: choiceText(report.scene.scale, report.scene.scaleFrom) },
      };
    case 'regions':
      return {
        rows: regionRows(report, output?.quality === true),
        settled: Math.max(0, ...report.masks.map(({ top, height }) => top + height)),
      };
    case 'targets': {
      const key = { frame: FRAME, time: report.time, timestamp: report.timestamp };
      return {
        rows: [
          detectionsTable.of(
            // Spelt out, since gathering the rest of an object is slow and a coast has thousands of targets.
            report.targets.map(({ id: track, x0, y0, x1, y1, area, contrast, score, lon, lat }) => {
              const { frame, time, timestamp } = key;
              return { frame, time, timestamp, track, x0, y0, x1, y1, area, contrast, score, lon, lat };
            }),
          ),
        ],
        settled,
      };
    }
    default:
      return { rows: [], settled, remark: report };
  }
}

function findings(): Findings {
  const choices = new Map<string, number>();
  return {
    add(rows): void {
      for (const { scale, scale_from } of scenesTable.in(rows)) {
        const text = choiceText(scale, scale_from);
        choices.set(text, (choices.get(text) ?? 0) + 1);
      }
    },
    lines: () =>
      [...choices].map(([text, scenes]) => `${scenes === 1 ? '1 scene was' : `${scenes} scenes were`} ${text}.`),
  };
}

export const radarPipeline: Pipeline<RadarConfig, RadarPlan, Strip> = {
  name: 'sar',
  takes: 'strips',
  defaultModel: 'ships',
  options: radarOptions,
  slots: [mergeSlot, detectorSlot, rankerSlot],
  tables: () => [scenesTable, masksTable, regionsTable, mergesTable, detectionsTable] as Table[],
  plan(
    { sar, regions, merge, detect, group, discriminate, output },
    model,
    { signals: _signals, ...mask } = {},
  ): RadarPlan {
    // A wrong choice or model is then refused once, and not for each scene.
    choose(detectorSlot, detect);
    choose(rankerSlot, discriminate)(model);
    const options = { sar, regions, merge, detect, mask, group, discriminate, output, model };
    return {
      pipeline: 'sar',
      metadata: { model: model.fingerprint },
      warnings: [],
      allocatesMuch: true,
      spreadsThin: true,
      options,
    };
  },
  operator: ({ options }, checkpoint) =>
    pipe(
      prescreenRadar(options, checkpoint),
      map((report) => toResult(report, options)),
    ),
  findings,
};
