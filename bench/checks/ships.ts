// Ships in SSDD. A detection hits when its centre is in a box that no better one has hit.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { framesift, runInto, settings } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { atLeast, type Figure } from '../figure.js';

const FOLDS = 5;

interface Ship {
  readonly path: string;
  readonly box: readonly number[];
}

function readShips(): Ship[] {
  const lines = readFileSync(dataPath('ssdd/boxes.csv'), 'utf8').trim().split(/\r?\n/).slice(1);
  return lines
    .map((line) => line.split(','))
    .map(([image, ...box]) => ({ path: dataPath(join('ssdd/images', image)), box: box.map(Number) }));
}

function manifestOf(ships: readonly Ship[]): string {
  const path = scratchPath('ships.csv');
  writeFileSync(path, ['path,x0,y0,x1,y1', ...ships.map((ship) => [`"${ship.path}"`, ...ship.box].join())].join('\n'));
  return path;
}

const holds = ([x0, y0, x1, y1]: Ship['box'], x: number, y: number): boolean =>
  x0 <= x && x <= x1 && y0 <= y && y <= y1;

/** `recall` is at one false alarm an image, and `precision` is the average precision. */
function scoreOf(outs: readonly string[], ships: readonly Ship[]): { recall: number; precision: number } {
  const found = outs.flatMap((out) =>
    readdirSync(join(out, 'detections')).flatMap((name) =>
      tableFromIPC(readFileSync(join(out, 'detections', name))).toArray(),
    ),
  );
  const unhit = new Set(ships);
  const images = new Set(ships.map(({ path }) => path)).size;
  let [hits, misses, recall, precision] = [0, 0, 0, 0];
  for (const { stream, x0, y0, x1, y1 } of found.map((row) => row.toJSON()).sort((a, b) => b.score - a.score)) {
    const [x, y] = [(x0 + x1) / 2, (y0 + y1) / 2];
    const ship = ships.find((own) => own.path === stream && unhit.has(own) && holds(own.box, x, y));
    if (ship) {
      unhit.delete(ship);
      hits++;
      precision += hits / (hits + misses) / ships.length;
    } else misses++;
    if (misses <= images) recall = hits / ships.length;
  }
  return { recall, precision };
}

/** The short form trains and scores only the first fold. */
export function* ships(full: boolean): Generator<Figure> {
  const all = readShips();
  const paths = [...new Set(all.map(({ path }) => path))].sort();
  const foldOf = ({ path }: Ship): number => paths.indexOf(path) % FOLDS;
  const folds = full ? FOLDS : 1;
  const outs = Array.from({ length: folds }, (_, fold) => {
    const model = scratchPath('ships.fsm');
    framesift(
      'train',
      manifestOf(all.filter((ship) => foldOf(ship) !== fold)),
      '--model',
      model,
      ...settings('pipeline=sar'),
    );
    return runInto('sar', manifestOf(all.filter((ship) => foldOf(ship) === fold)), '--model', model);
  });
  const { recall, precision } = scoreOf(
    outs,
    all.filter((ship) => foldOf(ship) < folds),
  );
  const name = full ? 'SSDD, 5-fold cross-validation' : 'SSDD, one held-out fold';
  yield atLeast(`${name}, recall at one false alarm an image`, recall, 0.9, 3);
  yield atLeast(`${name}, AP`, precision, 0.85, 3);
  const untrained = ['discriminate.method=contrast'];
  for (const words of full
    ? [
        untrained,
        [...untrained, 'group.outline=geos'],
        [...untrained, 'detect.method=window'],
        [...untrained, 'detect.clutter=log-normal'],
      ]
    : []) {
    const own = scoreOf([runInto('sar', manifestOf(all), ...settings(...words))], all);
    yield {
      name: `SSDD, ${words.join(' ')}: recall, AP`,
      value: `${own.recall.toFixed(3)}, ${own.precision.toFixed(3)}`,
    };
  }
}
