import { causeOf } from '../errors.js';
import type { StoredScene } from '../io/arrow/read-scenes.js';
import { writeAtomically } from '../io/atomic-file.js';
import { encodeLabels } from '../io/raster/write-labels.js';
import { type Mapping, type Point, pixelsToLonLat, unwrap } from '../methods/radar/georeference.js';
import { labelRows } from '../methods/regions/label-rows.js';

/** QGIS lays a raster with no georeferencing below the x axis. */
const inPixels: Mapping = (x, y) => [x, -y];

function mappingOf({ stream, georeference }: StoredScene, warn: (text: string) => void): Mapping | undefined {
  try {
    return georeference && pixelsToLonLat(georeference);
  } catch (error) {
    warn(`${stream}: ${causeOf(error)}`);
    return undefined;
  }
}

/** Closed and anticlockwise, as RFC 7946 asks. */
function ringOf(corners: readonly Point[]): Point[] {
  const [a, b, c] = corners;
  const turn = (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0]);
  return turn > 0 ? [...corners, a] : [...corners, a].reverse();
}

/** Each detection is a polygon around its box. Returns how many were written. */
export async function exportDetections(
  path: string,
  scenes: readonly StoredScene[],
  minScore: number,
  warn: (text: string) => void,
): Promise<number> {
  const mappings = scenes.map((scene) => mappingOf(scene, warn));
  const onEarth = mappings.some(Boolean);
  if (!onEarth) warn('there is no georeferencing, so the shapes are in pixels, with y negated');
  else if (!mappings.every(Boolean))
    warn('detections of scenes with no georeferencing get no shape; export those with --stream');
  const features = scenes.flatMap((scene, i) => {
    const locate = mappings[i] ?? inPixels;
    return scene.detections
      .filter(({ score }) => score >= minScore)
      .map((detection, place) => {
        const { x0, y0, x1, y1, lon } = detection;
        const corners = [locate(x0, y0), locate(x1, y0), locate(x1, y1), locate(x0, y1)].map(
          ([east, north]): Point => [lon === null ? east : unwrap(east, lon), north],
        );
        const properties = { stream: scene.stream, epoch: scene.epoch, rank: place + 1, ...detection };
        return JSON.stringify({
          type: 'Feature',
          properties,
          geometry: onEarth && !mappings[i] ? null : { type: 'Polygon', coordinates: [ringOf(corners)] },
        });
      });
  });
  await writeAtomically(path, Buffer.from(`{"type":"FeatureCollection","features":[\n${features.join(',\n')}\n]}\n`));
  return features.length;
}

export function exportLabels(path: string, scene: StoredScene): Promise<void> {
  const largestId = scene.masks.reduce((most, { ids }) => ids.reduce((own, id) => Math.max(own, id), most), 0);
  return writeAtomically(path, encodeLabels({ ...scene, largestId }, labelRows(scene.masks, scene.width)));
}
