// From a scene's pixels to the Earth. Pixel coordinates are GDAL's: (0, 0) is the first pixel's outer corner.

import * as z from 'zod';
import { causeOf, InputError } from '../../errors.js';
import { requireLater } from '../../home.js';

export const georeferenceSchema = z
  .object({
    /** The coordinate system, by its EPSG code or else by GeoTIFF's keys. */
    epsg: z.int().positive().optional(),
    geoKeys: z.record(z.string(), z.union([z.number(), z.string(), z.array(z.number())])).optional(),
    /** GDAL's geotransform: X = t0 + x t1 + y t2, and Y = t3 + x t4 + y t5. */
    transform: z.array(z.number()).length(6).optional(),
    /** Ground control points, each as x, y, X, Y. */
    points: z.array(z.array(z.number()).length(4)).min(3).optional(),
  })
  .refine(({ transform, points }) => transform ?? points, 'it needs a "transform" or "points"');

export type Georeference = Readonly<z.output<typeof georeferenceSchema>>;
export type Point = readonly [number, number];
export type Mapping = (x: number, y: number) => Point;

const MODEL = { projected: 1, geographic: 2 };
const MOST_POINTS = 400;

export function geoKeysOf({ epsg, geoKeys }: Georeference): NonNullable<Georeference['geoKeys']> {
  if (epsg === undefined) return geoKeys ?? {};
  return epsg >= 4000 && epsg < 5000
    ? { GTModelTypeGeoKey: MODEL.geographic, GeographicTypeGeoKey: epsg }
    : { GTModelTypeGeoKey: MODEL.projected, ProjectedCSTypeGeoKey: epsg };
}

interface Projection {
  readonly geographic: boolean;
  readonly toLonLat: Mapping;
  readonly fromLonLat: Mapping;
}

/** Its own declarations do not resolve under Node's module rules. */
interface GeoKeyLibrary {
  toProj4(keys: object): {
    proj4: string;
    isGCS: boolean;
    errors: { CRSNotSupported?: number };
    conversionParameters: { x: number; y: number };
  };
}

function projectionOf(georeference: Georeference): Projection {
  // Loaded here, since most runs never need them.
  const { toProj4 } = requireLater('geotiff-geokeys-to-proj4') as GeoKeyLibrary;
  const proj4 = requireLater('proj4') as typeof import('proj4');
  const keys = geoKeysOf(georeference);
  if (!keys.GTModelTypeGeoKey) throw new Error('it names no coordinate system');
  const { proj4: definition, isGCS, errors, conversionParameters: unit } = toProj4(keys);
  if (errors.CRSNotSupported) throw new Error(`its coordinate system, ${errors.CRSNotSupported}, is not known`);
  const converter = proj4(definition, 'WGS84');
  return {
    geographic: isGCS,
    toLonLat: (x, y) => converter.forward([x * unit.x, y * unit.y]) as unknown as Point,
    fromLonLat(lon, lat): Point {
      const [x, y] = converter.inverse([lon, lat]);
      return [x / unit.x, y / unit.y];
    },
  };
}

/** The thin-plate spline through points x, y, X, Y, as `gdaltransform -tps` makes it. */
function splineThrough(all: readonly (readonly number[])[]): Mapping {
  const distinct = [...new Map(all.map((point) => [`${point[0]} ${point[1]}`, point])).values()];
  // Steps of the golden ratio fall evenly on a grid of any width.
  const points = distinct.filter((_, i) => (i * 0.618_033_988_75) % 1 < MOST_POINTS / distinct.length);
  const [[x0, y0]] = points;
  const span = Math.max(...points.map(([x, y]) => Math.hypot(x - x0, y - y0)));
  const basis = (x: number, y: number): number[] => {
    const bends = points.map((point) => ((x - point[0]) ** 2 + (y - point[1]) ** 2) / span ** 2);
    return [
      ...bends.map((square) => (square > 0 ? square * Math.log(square) : 0)),
      1,
      (x - x0) / span,
      (y - y0) / span,
    ];
  };
  const rows = points.map(([x, y]) => basis(x, y));
  const balances = [0, 1, 2].map((term) => [...rows.map((row) => row[points.length + term]), 0, 0, 0]);
  const { Matrix, solve } = requireLater('ml-matrix') as typeof import('ml-matrix');
  const wanted = new Matrix([...points.map((point) => point.slice(2)), ...balances.map(() => [0, 0])]);
  const weights = solve(new Matrix([...rows, ...balances]), wanted)
    .transpose()
    .to2DArray();
  return (x, y) => {
    const terms = basis(x, y);
    return weights.map((row) => row.reduce((sum, weight, i) => sum + weight * terms[i], 0)) as unknown as Point;
  };
}

/** `lon`, moved by whole turns to lie within half a turn of `near`. */
export function unwrap(lon: number, near: number): number {
  return lon - 360 * Math.round((lon - near) / 360);
}

function controlPoints({ points = [] }: Georeference, { geographic }: Projection): number[][] {
  return points.map(([x, y, east, north]) => [x, y, geographic ? unwrap(east, points[0][2]) : east, north]);
}

function checked(make: () => Mapping): Mapping {
  try {
    return make();
  } catch (error) {
    throw new InputError(`the georeferencing can't be used: ${causeOf(error)}`);
  }
}

/** From pixels to WGS 84 longitude and latitude. Throws an InputError that says why there is no such mapping. */
export function pixelsToLonLat(georeference: Georeference): Mapping {
  return checked(() => {
    const projection = projectionOf(georeference);
    const t = georeference.transform;
    const toGround: Mapping = t
      ? (x, y): Point => [t[0] + x * t[1] + y * t[2], t[3] + x * t[4] + y * t[5]]
      : splineThrough(controlPoints(georeference, projection));
    const mapping: Mapping = (x, y) => {
      const [lon, lat] = projection.toLonLat(...toGround(x, y));
      return [unwrap(lon, 0), lat];
    };
    if (!(Math.abs(mapping(0, 0)[1]) <= 90)) throw new Error('it puts the first pixel nowhere on Earth');
    return mapping;
  });
}

export function lonLatToPixels(georeference: Georeference): Mapping {
  return checked(() => {
    const projection = projectionOf(georeference);
    const t = georeference.transform;
    const points = controlPoints(georeference, projection);
    const fromGround: Mapping = t
      ? (east, north): Point => {
          const determinant = t[1] * t[5] - t[2] * t[4];
          const [dx, dy] = [east - t[0], north - t[3]];
          return [(dx * t[5] - dy * t[2]) / determinant, (dy * t[1] - dx * t[4]) / determinant];
        }
      : splineThrough(points.map(([x, y, east, north]) => [east, north, x, y]));
    const middle = t ? t[0] + Math.sign(t[1]) * 179 : points[0][2];
    return (lon, lat) => {
      const [east, north] = projection.fromLonLat(lon, lat);
      return fromGround(projection.geographic ? unwrap(east, middle) : east, north);
    };
  });
}
