// Reads files of the `shots` table into shelves.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DataType, type RecordBatch, tableFromIPC } from 'apache-arrow';
import { causeOf } from '../../errors.js';
import { rowOf } from '../../kernels/types.js';
import { membersOf } from '../../methods/graph/grouping.js';
import { kMeans, nearestCentres } from '../../methods/maths/k-means.js';
import { rowsOf, stack } from '../../methods/maths/matrix.js';
import { drawIndices, seededRandom } from '../../methods/maths/random.js';
import { encodeSigns, rotationFor, SCALARS, wordsFor } from '../../methods/search/sign-codes.js';
import { encodeShelf, FACTS, type FileStamp } from './shelf.js';

/** Near-identical shots, as from a fixed camera, differ only in what is left beside their centre. */
const CENTRES = { most: 16, shotsEach: 64, rounds: 5 };
const VECTORS_AT_ONCE = 4096;

interface Gathered {
  readonly model: string;
  readonly settings: string;
  readonly dims: number;
  readonly files: FileStamp[];
  readonly streams: Map<string, number>;
  readonly vectors: Float32Array[];
  readonly facts: number[][];
}

function gather(into: Gathered, batch: RecordBatch, bytes: Uint8Array): void {
  const floats = batch.getChild('vector')?.data[0].children[0].values as Float32Array;
  const thumbnails = batch.getChild('thumbnail')?.data[0];
  if (floats.buffer !== bytes.buffer) throw new Error('its vectors are compressed, or not aligned');
  const numbers = ['epoch', 'start_frame', 'end_frame', 'start_time', 'end_time', 'timestamp'].map((name) =>
    batch.getChild(name),
  );
  const names = batch.getChild('stream');
  for (let row = 0; row < batch.numRows; row++) {
    const stream = String(names?.get(row));
    if (!into.streams.has(stream)) into.streams.set(stream, into.streams.size);
    const vector = floats.subarray(row * into.dims, (row + 1) * into.dims);
    const thumbnail =
      thumbnails?.values.subarray(thumbnails.valueOffsets[row], thumbnails.valueOffsets[row + 1]) ??
      bytes.subarray(0, 0);
    into.vectors.push(vector);
    into.facts.push([
      into.streams.get(stream) as number,
      ...numbers.map((column) => Number(column?.get(row) ?? NaN)),
      into.files.length,
      vector.byteOffset - bytes.byteOffset,
      Math.max(0, thumbnail.byteOffset - bytes.byteOffset),
      thumbnail.length,
    ]);
  }
}

function shelve({ streams, vectors, facts, ...header }: Gathered): Buffer {
  const random = seededRandom(vectors.length);
  const count = Math.min(CENTRES.most, Math.ceil(vectors.length / CENTRES.shotsEach));
  const sample = stack(Array.from(drawIndices(vectors.length, count * CENTRES.shotsEach, random), (i) => vectors[i]));
  const { centres: plain } = kMeans(sample, count, CENTRES.rounds, random);
  const labels = new Int32Array(vectors.length);
  for (let first = 0; first < vectors.length; first += VECTORS_AT_ONCE) {
    labels.set(nearestCentres(stack(vectors.slice(first, first + VECTORS_AT_ONCE)), plain), first);
  }
  const rotate = rotationFor(header.dims);
  const centres = stack(rowsOf(plain).map((centre) => rotate(centre).slice()));
  const width = wordsFor(header.dims);
  const bits = new Int32Array(vectors.length * width);
  const scalars = new Float32Array(vectors.length * SCALARS);
  const ordered = new Float64Array(vectors.length * FACTS.length);
  const groups = membersOf({ labels, count });
  for (const [row, i] of groups.flat().entries()) {
    encodeSigns(
      rotate(vectors[i]),
      rowOf(centres, labels[i]),
      bits.subarray(row * width),
      scalars.subarray(row * SCALARS),
    );
    ordered.set(facts[i], row * FACTS.length);
  }
  const starts = [0];
  for (const { length } of groups) starts.push(starts[starts.length - 1] + length);
  const names = Buffer.from(JSON.stringify([...streams.keys()]));
  return encodeShelf({ ...header, starts }, { centres: centres.values, bits, scalars, facts: ordered, streams: names });
}

/** A shelf is full at `mostRows`. A file that can't be read is left out, and `onProblem` told. */
export async function* makeShelves(
  folder: string,
  files: readonly FileStamp[],
  mostRows: number,
  { progress, problem }: { progress(share: number): void; problem(source: string, reason: string): void },
): AsyncGenerator<Buffer> {
  const open = new Map<string, Gathered>();
  for (const [i, file] of files.entries()) {
    progress(i / files.length);
    try {
      const bytes = await readFile(join(folder, file.name));
      const { schema, batches } = tableFromIPC(bytes);
      const type = schema.fields.find(({ name }) => name === 'vector')?.type;
      if (!DataType.isFixedSizeList(type) || String(type.valueType) !== 'Float32')
        throw new Error('it has no vectors of float32');
      const [model, settings] = ['model', 'settings'].map((key) => schema.metadata.get(`framesift.${key}`) ?? '');
      const key = `${model} ${type.listSize}`;
      const own: Gathered = open.get(key) ?? {
        model,
        settings,
        dims: type.listSize,
        files: [],
        streams: new Map(),
        vectors: [],
        facts: [],
      };
      for (const batch of batches) if (batch.numRows > 0) gather(own, batch, bytes);
      own.files.push(file);
      open.set(key, own);
    } catch (error) {
      problem(join(folder, file.name), causeOf(error));
    }
    for (const [key, own] of open) {
      if (own.vectors.length < (i === files.length - 1 ? 1 : mostRows)) continue;
      open.delete(key);
      yield shelve(own);
    }
  }
}
