// A made-up index of any size.
import { replaceRows } from '../src/io/arrow/write-table.js';
import { seededRandom } from '../src/methods/maths/random.js';
import { indices, normalise } from '../src/methods/maths/vector.js';
import { conceptsTable, shotsTable } from '../src/pipelines/tables.js';

/** About as many as a run puts in a file. */
const FILE_SHOTS = 2500;
export const SHOT = { frames: 100, seconds: 4 };

export interface ManyShots {
  readonly shots: number;
  /** They are named video0, video1 and so on, and are equally long. */
  readonly streams: number;
  /** They are named concept0, concept1 and so on. */
  readonly concepts: number;
  /** Each shot has one's thumbnail, and a random blend of three's vectors. */
  readonly examples: readonly { readonly vector: Float32Array; readonly thumbnail: Uint8Array }[];
  readonly metadata: Readonly<Record<string, string>>;
}

export async function writeManyShots(
  folder: string,
  { shots, streams, concepts, examples, metadata }: ManyShots,
): Promise<void> {
  const random = seededRandom(1);
  const pick = (): ManyShots['examples'][number] => examples[Math.floor(examples.length * random())];
  const each = shots / streams;
  for (let first = 0; first < shots; first += FILE_SHOTS) {
    const names = indices(Math.min(FILE_SHOTS, shots - first)).map((i) => ({
      stream: `video${Math.floor((first + i) / each)}`,
      epoch: 0,
      start_frame: SHOT.frames * ((first + i) % each),
    }));
    const rows = names.map((name) => {
      const [{ vector, thumbnail }, second, third, share] = [pick(), pick().vector, pick().vector, random()];
      const start = (name.start_frame / SHOT.frames) * SHOT.seconds;
      const span = { end_frame: name.start_frame + SHOT.frames, start_time: start, end_time: start + SHOT.seconds };
      const blend = normalise(vector.map((value, d) => value + share * second[d] + (1 - share) * third[d]));
      return Object.assign({ vector: blend, ended_by: 'cut', thumbnail }, name, span);
    });
    const scores = names.flatMap(({ stream, epoch, start_frame }) =>
      indices(concepts).map((i) => ({
        stream,
        epoch,
        start_frame,
        concept: `concept${i}`,
        score: random() ** 4,
        margin: 0,
      })),
    );
    const file = `part${String(first).padStart(9, '0')}`;
    await replaceRows(folder, shotsTable, file, rows, metadata);
    await replaceRows(folder, conceptsTable, file, scores, metadata);
  }
}
