// The sar pipeline's rows of `npm run bench`.

import { execFileSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readStrips, type Strip } from '../src/index.js';
import { activeVariant, type Variant } from '../src/kernels/load.js';
import { mergeByFullSchedule } from '../src/methods/merging/full-lambda.js';
import { graphOfCells } from '../src/methods/merging/region-graph.js';
import { ownMilliseconds, settings, timeRun } from './command.js';
import { dataPath, scratchPath } from './data.js';
import { atMost, type Figure } from './figure.js';
import type { Contest } from './headline.js';
import { PEERS, preparePython } from './peers.js';
import { peakMegabytes } from './resident.js';
import { speckle } from './speckle.js';

const SLC = 'sar/s1_slc_vv_cint16.tif';
const SIDE = 4096;

/** The sample scene, mirrored across and down to fill a complex .npy of this size. */
export async function mirroredScene(width: number, height: number): Promise<string> {
  const rows: Strip['samples'][] = [];
  for await (const { samples, width: own, height: count } of readStrips(dataPath(SLC))) {
    for (let y = 0; y < count; y++) rows.push(samples.subarray(2 * y * own, 2 * (y + 1) * own));
  }
  const mirror = (i: number, length: number): number =>
    Math.floor(i / length) % 2 ? length - 1 - (i % length) : i % length;
  const wide = rows.map((row) =>
    new Int16Array(2 * width).map((_, i) => row[2 * mirror(i >> 1, row.length / 2) + (i & 1)]),
  );
  const path = scratchPath('scene.npy');
  const header = `{'descr': '<i2', 'fortran_order': False, 'shape': (${height}, ${width}, 2), }`.padEnd(117);
  writeFileSync(path, Buffer.from(`\x93NUMPY\x01\0\x76\0${header}\n`, 'latin1'));
  for (let y = 0; y < height; y++) appendFileSync(path, new Uint8Array(wide[mirror(y, rows.length)].buffer));
  return path;
}

function mergeMilliseconds(values: Float32Array, columns: number): number {
  const { graph } = graphOfCells({ columns, bands: 1, side: 1, areas: values.map(() => 1), values });
  return ownMilliseconds(() => mergeByFullSchedule(graph, Infinity))[1];
}

/** Nanoseconds a pixel. */
const timePeer = (): number =>
  1e9 * Number(execFileSync(preparePython(), [join(PEERS, 'felzenszwalb.py'), dataPath(SLC)], { stdio: 'pipe' }));
const timeOurs = (variant: Variant, ...words: string[]): number =>
  (1e6 * timeRun(variant, 'sar', ...words).milliseconds) / SIDE ** 2;

export async function radarContest(): Promise<Contest> {
  const scene = await mirroredScene(SIDE, SIDE);
  return {
    job: '`sar`',
    peer: 'scikit-image Felzenszwalb',
    least: 6,
    unit: 'ns a pixel',
    times: (variant) => ({ ours: timeOurs(variant, scene), peer: timePeer() }),
  };
}

export async function* radarSpeed(): AsyncGenerator<Figure> {
  const words = (scene: string): string[] => ['sar', scene, '--out', scratchPath('out'), '--threads', '1'];
  const fine = timeOurs(activeVariant(), await mirroredScene(SIDE, SIDE), ...settings('regions.cell=2'));
  yield { name: '`sar` with cells of 2, times as fast as Felzenszwalb', value: (timePeer() / fine).toFixed(1) };

  const seconds: number[] = [];
  for (const height of [1202, 12_020]) {
    const wide = await mirroredScene(16_384, height);
    const began = performance.now();
    yield atMost(`peak MB resident, 16,384 x ${height}`, await peakMegabytes(words(wide)), 1000, 0);
    seconds.push((performance.now() - began) / 1000);
  }
  yield atMost(
    `time for ten times the length (${seconds.map((own) => own.toFixed(1)).join(' and ')} s)`,
    seconds[1] / seconds[0],
    11,
    1,
  );

  const speckled = Float32Array.from(speckle(2048, 2048, 1).samples, Math.log);
  const [flat, rough] = [speckled.map(() => 0.3), speckled].map((values) => mergeMilliseconds(values, 2048));
  yield atMost(
    `merging a flat 2048 x 2048 image over a speckled one (${(rough / 1000).toFixed(1)} s)`,
    flat / rough,
    2,
    2,
  );
}
