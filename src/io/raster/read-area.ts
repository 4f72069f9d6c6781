import * as z from 'zod';
import { causeOf, UsageError } from '../../errors.js';
import type { Area, MarkedRaster, Polygons } from '../../methods/detection/areas.js';
import { samplesInRow } from '../../methods/radar/strip.js';
import { withinNesting } from '../limits.js';
import { readText } from '../text-file.js';
import { stripsOfFile } from './read-strips.js';

const DEGREES = 'its coordinates must be longitude and latitude; convert it with "ogr2ogr -t_srs EPSG:4326"';
const position = z
  .array(z.number())
  .min(2)
  .refine(([lon, lat]) => Math.abs(lon) <= 360 && Math.abs(lat) <= 90, DEGREES);
const polygon = z.array(z.array(position).min(3));

function polygonsIn(node: unknown): z.output<typeof polygon>[] {
  const { type, coordinates, geometry, geometries, features } = (node ?? {}) as Record<string, unknown>;
  if (type === 'Polygon' || type === 'MultiPolygon') {
    const result = z.array(polygon).safeParse(type === 'Polygon' ? [coordinates] : coordinates);
    if (result.success) return result.data;
    throw new Error(result.error.issues[0].message);
  }
  return [geometry, geometries, features].flat().filter(Boolean).flatMap(polygonsIn);
}

async function readPolygons(path: string): Promise<Polygons> {
  const polygons = polygonsIn(withinNesting(JSON.parse(await readText(path))));
  if (polygons.length === 0) throw new Error('it has no Polygon or MultiPolygon');
  return {
    polygons: polygons.map((rings) =>
      rings.map((ring) => Float64Array.from([...ring, ring[0]].flatMap((place) => place.slice(0, 2)))),
    ),
  };
}

async function readMarks(path: string): Promise<MarkedRaster> {
  const rows: Int32Array[] = [];
  let layout: Omit<MarkedRaster, 'rows'> = { width: 0 };
  for await (const strip of stripsOfFile(path, undefined, 'stored')) {
    const { width, height, samples, noData, georeference } = strip;
    const depth = samplesInRow(strip) / width;
    layout = { width, georeference };
    for (let y = 0; y < height; y++) {
      const changes: number[] = [];
      for (let x = 0; x <= width; x++) {
        const value = x < width ? samples[(y * width + x) * depth] : 0;
        if (Number(value > 0 && value !== noData) !== changes.length % 2) changes.push(x);
      }
      rows.push(Int32Array.from(changes));
    }
  }
  return { ...layout, rows };
}

export async function readArea(path: string): Promise<Area> {
  try {
    return await (/\.(geo)?json$/i.test(path) ? readPolygons(path) : readMarks(path));
  } catch (error) {
    throw new UsageError(`mask ${path}: ${causeOf(error)}`);
  }
}
