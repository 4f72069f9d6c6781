import { map, pipe } from 'rxjs';
import type { z } from 'zod';
import { affinityOptions } from '../../methods/affinity/links.js';
import { boundarySlot } from '../../methods/boundaries/slot.js';
import { type Quality, qualityOf } from '../../methods/duho/quality.js';
import { flag, section } from '../../methods/options.js';
import { partitionSlot } from '../../methods/partition/slot.js';
import { componentsOf, labOf } from '../../methods/picture/bands.js';
import { encodeRuns, MOST_RUNS } from '../../methods/regions/runs.js';
import { segmenterSlot } from '../../methods/segmenter/slot.js';
import { choiceSchema, choose } from '../../methods/slot.js';
import { freshArrays } from '../../methods/workspace.js';
import type { DescribedFrame } from '../../operators/describe-regions.js';
import { edgeOptions } from '../../operators/find-edges.js';
import { superpixelOptions } from '../../operators/find-superpixels.js';
import { shotOptions } from '../../operators/mark-shots.js';
import { resizeOptions } from '../../operators/to-lab.js';
import { modelMetadata } from '../index/pipeline.js';
import type { Findings, Pipeline, Plan, Result } from '../pipeline.js';
import { qualityColumns, qualityOption } from '../quality.js';
import type { Table } from '../table.js';
import { edgesTable, masksTable, mergesTable, regionsTable } from '../tables.js';
import { type SegmentOptions, segmentVideo } from './segment-video.js';

const { maxFrames: _unused, ...cutOptions } = shotOptions.shape;

const segmentOptions = {
  shots: section(cutOptions).prefault({}),
  resize: resizeOptions.prefault({}),
  boundaries: choiceSchema(boundarySlot),
  superpixels: superpixelOptions.prefault({}),
  affinity: affinityOptions.prefault({}),
  partition: choiceSchema(partitionSlot),
  segmenter: choiceSchema(segmenterSlot),
  edges: edgeOptions.prefault({}),
  output: section({
    vectors: flag().default(false).describe('Whether each row of `regions` gets a `vector`, made with the model.'),
    edges: flag().default(false).describe('Whether to write the `edges` table.'),
    quality: qualityOption,
  }).prefault({}),
};

type SegmentConfig = z.output<z.ZodObject<typeof segmentOptions>>;

interface SegmentPlan extends Plan {
  readonly options: SegmentOptions;
  readonly quality: boolean;
}

function qualityIn({ frame, labels, ids, width, height }: DescribedFrame): Quality {
  return qualityOf(labOf(componentsOf(frame, { width, height }), freshArrays), { labels, count: ids.length });
}

function toResult(described: DescribedFrame, quality: boolean): Result {
  const { frame, labels, ids, width, regions, scores, hierarchy = [], edges = [] } = described;
  const extras = quality && qualityColumns(qualityIn(described));
  const key = { frame: frame.index, time: frame.time, timestamp: frame.timestamp };
  const strips = encodeRuns(labels, width, MOST_RUNS).map((strip) => ({
    ...key,
    y0: strip.top,
    width,
    height: strip.height,
    run_ids: new Float64Array(strip.labels.map((label) => ids[label])),
    run_lengths: new Int32Array(strip.lengths),
    ...extras,
  }));
  const rows = [
    masksTable.of(strips),
    regionsTable.of(
      // Spreading so many rows would take a hundredth of the pipeline's time.
      regions.map(({ id, area, x0, y0, x1, y1, mean, vector }, i) =>
        Object.assign({ region: id, area, x0, y0, x1, y1, mean, vector, distinctiveness: scores?.[i] }, key),
      ),
    ),
    mergesTable.of(hierarchy.map((joining) => ({ ...key, ...joining, hierarchy: true }))),
    edgesTable.of(edges.map((edgel) => ({ ...key, ...edgel }))),
  ];
  return { rows, settled: frame.index + 1 };
}

function findings(): Findings {
  let frames = 0;
  let regions = 0;
  return {
    add(rows): void {
      const found = regionsTable.in(rows).length;
      frames += Math.sign(found);
      regions += found;
    },
    lines: () =>
      frames > 0
        ? [`Regions in a frame: ${Math.round(regions / frames)} on average. "framesift render" draws them.`]
        : [],
  };
}

export const segmentPipeline: Pipeline<SegmentConfig, SegmentPlan> = {
  name: 'segment',
  takes: 'frames',
  defaultModel: 'scenes',
  options: segmentOptions,
  slots: [boundarySlot, segmenterSlot, partitionSlot],
  tables: ({ options }) => [masksTable, regionsTable, mergesTable, ...(options.edges ? [edgesTable] : [])] as Table[],
  plan({ shots, resize, boundaries, superpixels, affinity, partition, segmenter, edges, output }, model): SegmentPlan {
    // Settings that don't go together are then refused once, and not for each stream.
    choose(segmenterSlot, segmenter);
    const extras = { edges: output.edges ? edges : undefined, model: output.vectors ? model : undefined };
    return {
      pipeline: 'segment',
      metadata: modelMetadata(model),
      warnings: [],
      allocatesMuch: true,
      quality: output.quality,
      options: { shots, resize, boundaries, superpixels, affinity, partition, segmenter, ...extras },
    };
  },
  operator: ({ options, quality }, checkpoint) =>
    pipe(
      segmentVideo(options, checkpoint),
      map((frame) => toResult(frame, quality)),
    ),
  findings,
};
