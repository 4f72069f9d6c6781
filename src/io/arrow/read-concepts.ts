import type { RecordBatch } from 'apache-arrow';
import { filesOf } from './read-tables.js';

/** One concept's rows of the `concepts` table, without those of tracks. */
export interface ConceptRows {
  readonly scores: number[];
  readonly epochs: number[];
  readonly frames: number[];
  readonly streams: string[];
  readonly models: string[];
  /** Every concept of the table, if this one has no row. */
  readonly others: Set<string>;
}

/** It compares bytes, since decoding millions of names would take most of the time. */
function rowsNamed(batch: RecordBatch, name: Uint8Array): number[] {
  const { values = [], valueOffsets = [] } = batch.getChild('concept')?.data[0] ?? {};
  const rows: number[] = [];
  for (let row = 0; row < batch.numRows; row++) {
    const at = valueOffsets[row];
    if (valueOffsets[row + 1] - at === name.length && name.every((byte, i) => byte === values[at + i])) rows.push(row);
  }
  return rows;
}

export async function readConcept(folder: string, concept: string): Promise<ConceptRows> {
  const found: ConceptRows = { scores: [], epochs: [], frames: [], streams: [], models: [], others: new Set() };
  for await (const { batches, schema } of filesOf(folder, 'concepts')) {
    const model = schema.metadata.get('framesift.model') ?? '';
    for (const batch of batches) {
      const [scores, epochs, frames, streams, tracks] = ['score', 'epoch', 'start_frame', 'stream', 'track'].map(
        (name) => batch.getChild(name),
      );
      for (const row of rowsNamed(batch, Buffer.from(concept))) {
        if (tracks?.isValid(row)) continue;
        found.scores.push(scores?.get(row));
        found.epochs.push(epochs?.get(row));
        found.frames.push(Number(frames?.get(row)));
        found.streams.push(streams?.get(row));
        found.models.push(model);
      }
      if (found.scores.length === 0) for (const name of batch.getChild('concept') ?? []) found.others.add(name);
    }
  }
  return found;
}
