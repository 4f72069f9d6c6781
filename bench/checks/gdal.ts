// Our reading of each sample raster, and of the labels that we export, against GDAL's.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readStrips } from '../../src/index.js';
import { pixelsToLonLat } from '../../src/methods/radar/georeference.js';
import { framesift, runInto } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { atMost, type Figure } from '../figure.js';
import { PEERS, preparePython } from '../peers.js';

const METRES_A_DEGREE = 111_320;

function readByGdal(path: string): { values: Float64Array; places: number[][] } {
  const out = scratchPath('values.f64');
  const places = JSON.parse(
    execFileSync(preparePython(), [join(PEERS, 'gdal_read.py'), path, out], { encoding: 'utf8' }),
  );
  return { values: new Float64Array(new Uint8Array(readFileSync(out)).buffer), places };
}

/** `places` are x, y, lon and lat. */
async function compare(
  path: string,
  { values, places }: ReturnType<typeof readByGdal>,
): Promise<{ differing: number; metres: number }> {
  let [at, differing, metres] = [0, 0, 0];
  for await (const { top, samples, georeference } of readStrips(path)) {
    for (const sample of samples) differing += Number(!Object.is(sample, values[at++]));
    if (top !== 0 || places.length === 0) continue;
    const locate = georeference && pixelsToLonLat(georeference);
    for (const [x, y, lon, lat] of places) {
      const [ownLon, ownLat] = locate?.(x, y) ?? [Infinity, 0];
      metres = Math.max(metres, METRES_A_DEGREE * Math.hypot(ownLon - lon, ownLat - lat));
    }
  }
  return { differing: differing + Math.abs(values.length - at), metres };
}

export async function* againstGdal(): AsyncGenerator<Figure> {
  const paths = readdirSync(dataPath('sar'))
    .filter((name) => name.endsWith('.tif'))
    .map((name) => dataPath(join('sar', name)));
  const out = runInto('sar', ...paths);
  framesift('export', out);
  const results = [];
  for (const path of paths) {
    const original = readByGdal(path);
    const labels = join(out, 'export', `${basename(path, '.tif')}.labels.tif`);
    const exported = readByGdal(labels);
    const placed = exported.places.length === original.places.length;
    results.push(
      await compare(path, original),
      await compare(labels, exported),
      await compare(path, { ...original, places: exported.places }),
    );
    if (!placed) results.push({ differing: 0, metres: Infinity });
  }
  const name = `${paths.length} GeoTIFFs and their exported labels`;
  yield atMost(
    `${name}: samples that differ from GDAL's`,
    Math.max(...results.map(({ differing }) => differing)),
    0,
    0,
  );
  yield atMost(
    `${name}: metres from GDAL's positions, at most`,
    Math.max(...results.map(({ metres }) => metres)),
    0.1,
    3,
  );
}
