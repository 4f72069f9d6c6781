import { map, pipe } from 'rxjs';
import { assignmentSlot } from '../../methods/assignment/slot.js';
import { codebookSlot } from '../../methods/codebook/slot.js';
import { embeddingSlot } from '../../methods/embedding/slot.js';
import { encoderSlot } from '../../methods/encoder/slot.js';
import { featureSlot } from '../../methods/features/slot.js';
import { conceptsOf, type Model } from '../../methods/model.js';
import { scorerSlot } from '../../methods/scorer/slot.js';
import { choose } from '../../methods/slot.js';
import type { Findings, Pipeline, Plan, Result } from '../pipeline.js';
import type { Table } from '../table.js';
import { codesTable, conceptsTable, shotsTable } from '../tables.js';
import { adaptModel } from './adapt-model.js';
import { assignmentOf, type IndexConfig, indexOptions, needsSound } from './config.js';
import { type IndexedShot, type IndexOptions, indexVideo } from './index-video.js';

/** Half a megabyte: a row then fits in a Kafka message with room to spare. */
const PART_LENGTH = 131_072;
const CONCEPTS_SHOWN = 5;

export interface IndexPlan extends Plan {
  readonly model: Model;
  readonly options: IndexOptions;
  readonly codes: boolean;
}

function toResult(shot: IndexedShot, withCodes: boolean): Result {
  const key = { start_frame: shot.startFrame, timestamp: shot.timestamp };
  const span = { end_frame: shot.endFrame, start_time: shot.startTime, end_time: shot.endTime };
  const parts = (withCodes ? shot.codes : []).flatMap(({ channel, values }) =>
    Array.from({ length: Math.ceil(values.length / PART_LENGTH) }, (_, part) => ({
      ...key,
      channel,
      part,
      values: values.subarray(part * PART_LENGTH, (part + 1) * PART_LENGTH),
    })),
  );
  const rows = [
    shotsTable.of([{ ...key, ...span, vector: shot.vector, ended_by: shot.endedBy, thumbnail: shot.thumbnail }]),
    conceptsTable.of(shot.concepts.map((scored) => ({ ...key, ...scored }))),
    codesTable.of(parts),
  ];
  return { rows, settled: shot.endFrame };
}

export function modelMetadata({ fingerprint, channels, embed }: Model): Plan['metadata'] {
  const settings = { channels: Object.fromEntries(channels.map((channel) => [channel.name, channel.settings])), embed };
  // A search learns from this, without loading any method, that it should re-rank its hits.
  const exact = channels.some((channel) => choose(encoderSlot, channel.settings.encode).likeness) || undefined;
  return { model: fingerprint, settings: JSON.stringify({ ...settings, exact }) };
}

function findings(): Findings {
  const wins = new Map<string, number>();
  return {
    add(rows): void {
      const [best] = conceptsTable.in(rows).sort((a, b) => b.score - a.score);
      if (best) wins.set(best.concept, (wins.get(best.concept) ?? 0) + 1);
    },
    lines(): string[] {
      const ranked = [...wins].sort(([a, winsOfA], [b, winsOfB]) => winsOfB - winsOfA || a.localeCompare(b));
      const shown = ranked.slice(0, CONCEPTS_SHOWN).map(([concept, shots]) => `${concept} (${shots})`);
      const more = ranked.length > shown.length ? ` and ${ranked.length - shown.length} more` : '';
      return shown.length > 0 ? [`Best concept of each shot: ${shown.join(', ')}${more}`] : [];
    },
  };
}

export const indexPipeline: Pipeline<IndexConfig, IndexPlan> = {
  name: 'index',
  takes: 'frames',
  defaultModel: 'scenes',
  options: indexOptions,
  slots: [featureSlot, codebookSlot, assignmentSlot, encoderSlot, scorerSlot, embeddingSlot],
  tables: ({ model, codes }) =>
    [shotsTable, ...(conceptsOf(model).length > 0 ? [conceptsTable] : []), ...(codes ? [codesTable] : [])] as Table[],
  plan(config, trained): IndexPlan {
    const { model, warnings } = adaptModel(trained, config);
    return {
      pipeline: 'index',
      metadata: modelMetadata(model),
      warnings,
      model,
      options: {
        shots: config.shots,
        sample: config.sample,
        assign: assignmentOf(config, model),
        thumbnails: config.output.thumbnails,
      },
      sound: needsSound(model.channels),
      codes: config.output.codes,
    };
  },
  operator: ({ model, options, codes }, checkpoint) =>
    pipe(
      indexVideo(model, options, checkpoint),
      map((shot) => toResult(shot, codes)),
    ),
  findings,
};
