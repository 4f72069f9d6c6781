import { concatenate } from '../../methods/maths/vector.js';
import type { Model } from '../../methods/model.js';
import { codesTable } from '../../pipelines/tables.js';
import { numbersIn, rowsIn, textsIn } from './read-columns.js';
import { filesOf } from './read-tables.js';

interface ShotName {
  readonly stream: string;
  readonly epoch: number;
  readonly startFrame: number;
}

const keyOf = (...parts: unknown[]): string => JSON.stringify(parts);

/** Each shot's code in each of the model's channels, or nothing if the `codes` table lacks one of them. It reads the whole table. */
export async function readCodes(
  folder: string,
  { fingerprint, channels }: Model,
  shots: readonly ShotName[],
): Promise<Float32Array[][] | undefined> {
  const keys = shots.map(({ stream, epoch, startFrame }) =>
    channels.map(({ name }) => keyOf(stream, epoch, startFrame, name)),
  );
  const parts = new Map(keys.flat().map((key): [string, Float32Array[]] => [key, []]));
  for await (const { batches, schema } of filesOf(folder, codesTable.name)) {
    for (const batch of schema.metadata.get('framesift.model') === fingerprint ? batches : []) {
      const names = [
        textsIn(batch, 'stream'),
        numbersIn(batch, 'epoch'),
        numbersIn(batch, 'start_frame'),
        textsIn(batch, 'channel'),
      ];
      for (let row = 0; row < batch.numRows; row++) {
        const own = parts.get(keyOf(...names.map((nameAt) => nameAt(row))));
        // A copy, or the whole file would stay in memory.
        if (own) for (const { part, values } of rowsIn(codesTable, batch, [row])) own[part] = Float32Array.from(values);
      }
    }
  }
  // A part that is missing leaves a hole, which has no key.
  const isWhole = (own: readonly Float32Array[]): boolean => own.length > 0 && Object.keys(own).length === own.length;
  return [...parts.values()].every(isWhole)
    ? keys.map((own) => own.map((key) => concatenate(parts.get(key) ?? [])))
    : undefined;
}
