// Land and other areas that a user marks, and whether a scene's pixel lies in one.
import { InputError } from '../../errors.js';
import { type Georeference, lonLatToPixels, pixelsToLonLat } from '../radar/georeference.js';
import { type AlarmRun, addAlarm } from './detector.js';

/** Polygons in longitude and latitude. Each is its rings, the outer and then its holes, as lon, lat, lon, lat... */
export interface Polygons {
  readonly polygons: readonly (readonly Float64Array[])[];
}

/** A raster's marked pixels: for each row, the columns at which marks begin and end, in turn. */
export interface MarkedRaster {
  readonly width: number;
  readonly rows: readonly Int32Array[];
  readonly georeference?: Georeference;
}

export type Area = Polygons | MarkedRaster;
export type PixelTest = (x: number, y: number) => boolean;

const BANDS_A_DEGREE = 64;

/** A ray to the east crosses a polygon's rings an odd number of times from inside. Edges are filed by latitude. */
function polygonTest({ polygons }: Polygons): (lon: number, lat: number) => boolean {
  const bands = new Map<number, { polygon: number; ring: Float64Array; at: number }[]>();
  for (const [polygon, rings] of polygons.entries()) {
    for (const ring of rings) {
      for (let at = 0; at + 3 < ring.length; at += 2) {
        const [low, high] = [ring[at + 1], ring[at + 3]]
          .map((lat) => Math.floor(lat * BANDS_A_DEGREE))
          .sort((a, b) => a - b);
        const edge = { polygon, ring, at };
        for (let band = low; band <= high; band++) if (!bands.get(band)?.push(edge)) bands.set(band, [edge]);
      }
    }
  }
  return (lon, lat) => {
    const inside = new Set<number>();
    for (const { polygon, ring, at } of bands.get(Math.floor(lat * BANDS_A_DEGREE)) ?? []) {
      if (ring[at + 1] > lat === ring[at + 3] > lat) continue;
      const crossing = ring[at] + ((lat - ring[at + 1]) / (ring[at + 3] - ring[at + 1])) * (ring[at + 2] - ring[at]);
      if (crossing > lon && !inside.delete(polygon)) inside.add(polygon);
    }
    return inside.size > 0;
  };
}

function isMarked({ rows }: MarkedRaster, x: number, y: number): boolean {
  return (rows[Math.floor(y)]?.findIndex((column) => column > x) ?? -1) % 2 === 1;
}

export function pixelTestOf(area: Area, scene: { width: number; georeference?: Georeference }): PixelTest {
  const place = 'polygons' in area ? undefined : area.georeference;
  if (
    'rows' in area &&
    (!place || !scene.georeference || JSON.stringify(place) === JSON.stringify(scene.georeference))
  ) {
    if (area.width === scene.width) return (x, y) => isMarked(area, x, y);
    throw new InputError(
      `the mask is ${area.width} pixels wide and the scene ${scene.width}; match them, or georeference both`,
    );
  }
  if (!scene.georeference)
    throw new InputError('the mask is in longitude and latitude, and the scene has no georeferencing');
  const toLonLat = pixelsToLonLat(scene.georeference);
  if ('polygons' in area) {
    const inside = polygonTest(area);
    return (x, y) => inside(...toLonLat(x + 0.5, y + 0.5));
  }
  const toMask = lonLatToPixels(place as Georeference);
  return (x, y) => isMarked(area, ...toMask(...toLonLat(x + 0.5, y + 0.5)));
}

export function clipAlarms(alarms: readonly AlarmRun[], allowed: PixelTest): AlarmRun[] {
  const kept: AlarmRun[] = [];
  for (const { y, x0, x1, clutter, threshold } of alarms) {
    for (let x = x0; x < x1; x++) if (allowed(x, y)) addAlarm(kept, x, y, clutter, threshold);
  }
  return kept;
}
