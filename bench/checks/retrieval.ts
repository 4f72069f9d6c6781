// What an index of the Scene-15 validation images gives: search, clusters, probabilities and new concepts.
import { writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { readConcept } from '../../src/io/arrow/read-concepts.js';
import { bundledModel } from '../../src/io/model-file.js';
import { averagePrecision } from '../../src/methods/concepts/metrics.js';
import { gram, rowsOf, stack } from '../../src/methods/maths/matrix.js';
import { indices, sum } from '../../src/methods/maths/vector.js';
import { framesift, readRows, runInto, type ShotRow } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { atLeast, atMost, type Figure } from '../figure.js';
import { matchedAccuracy, mean } from '../metrics.js';

const FEW = 5;
const labelOf = (stream: string): string => basename(dirname(stream));

/** Each image in turn is the query, and the others of its class are to be found. */
function retrievalAp(rows: readonly ShotRow[]): number {
  return mean(
    rowsOf(gram(stack(rows.map(({ values }) => values)))).map((cosines, query) => {
      const others = indices(rows.length).filter((i) => i !== query);
      return averagePrecision(
        others.map((i) => cosines[i]),
        others.map((i) => labelOf(rows[i].stream) === labelOf(rows[query].stream)),
      );
    }),
  );
}

/** How far the share of true labels is from the scores, in ten bins, over the scores above 0.1. */
async function calibrationError(out: string, labels: readonly string[]): Promise<number> {
  const bins = indices(10).map(() => ({ count: 0, excess: 0 }));
  for (const label of labels) {
    const { scores, streams } = await readConcept(out, label);
    for (const [i, score] of scores.entries()) {
      const bin = bins[Math.min(9, Math.floor(10 * score))];
      bin.count++;
      bin.excess += score - Number(labelOf(streams[i]) === label);
    }
  }
  return sum(bins.slice(1).map(({ excess }) => Math.abs(excess))) / sum(bins.slice(1).map(({ count }) => count));
}

async function fewShotAp(out: string, streams: readonly string[], labels: readonly string[]): Promise<number> {
  const precisions: number[] = [];
  for (const label of labels) {
    const examples = streams.filter((stream) => labelOf(stream) === label).slice(0, FEW);
    const manifest = scratchPath('few.csv');
    writeFileSync(manifest, ['path,label', ...examples.map((stream) => `${stream},new`)].join('\n'));
    framesift('train', manifest, '--index', out, '--model', scratchPath('taught.fsm'));
    const rows = await readConcept(out, 'new');
    const unseen = indices(rows.scores.length).filter((i) => !examples.includes(rows.streams[i]));
    precisions.push(
      averagePrecision(
        unseen.map((i) => rows.scores[i]),
        unseen.map((i) => labelOf(rows.streams[i]) === label),
      ),
    );
  }
  return mean(precisions);
}

export async function* retrieval(full: boolean): AsyncGenerator<Figure> {
  const out = runInto('index', dataPath('scene15/val.csv'));
  const shots = readRows(out, 'shots');
  const [short, whole] = [retrievalAp(shots), retrievalAp(readRows(out, 'codes'))];
  const value = `${(short / whole).toFixed(2)} (${short.toFixed(3)} against ${whole.toFixed(3)})`;
  yield { ...atLeast("Scene-15 retrieval AP of the `vector`, over the full code's", short / whole, 0.95, 2), value };
  const labels = [...new Set(shots.map(({ stream }) => labelOf(stream)))];
  yield atMost('calibration error of the scores above 0.1', await calibrationError(out, labels), 0.1, 3);
  if (!full) return;
  const earlier = runInto('index', dataPath('scene15/val.csv'), '--model', bundledModel('scene15'));
  yield { name: 'retrieval AP with `hadamard`', value: retrievalAp(readRows(earlier, 'shots')).toFixed(3) };
  const { clusters } = JSON.parse(framesift('cluster', out, '--clusters', '15', '--json')) as {
    clusters: { cluster: number; shots: ShotRow[] }[];
  };
  const members = clusters.flatMap(({ cluster, shots: own }) =>
    own.map(({ stream }) => ({ cluster, label: labelOf(stream) })),
  );
  yield {
    name: 'accuracy of 15 clusters',
    value: matchedAccuracy(
      members.map(({ cluster }) => cluster),
      members.map(({ label }) => label),
    ).toFixed(3),
  };
  yield {
    name: `AP of a concept taught from ${FEW} shots`,
    value: (
      await fewShotAp(
        out,
        shots.map(({ stream }) => stream),
        labels,
      )
    ).toFixed(3),
  };
}
