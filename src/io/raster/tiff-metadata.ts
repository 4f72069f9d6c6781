// What a GeoTIFF's tags say of its samples and its place, read as GDAL reads them.
import type { GeoTIFFImage } from 'geotiff';
import { type Georeference, georeferenceSchema } from '../../methods/radar/georeference.js';
import type { Scale } from '../../methods/radar/strip.js';

const PIXEL_IS_POINT = 2;
/** The first that matches wins. "Sigma0" alone is not among them: it is stored in all three scales. */
const SCALE_WORDS: readonly (readonly [Scale, RegExp])[] = [
  ['db', /(^|[^a-z])(db|decibels?)($|[^a-z])/i],
  ['amplitude', /amplitude|magnitude|Sentinel-1\w? \w+ GRD/i],
  ['intensity', /intensity|(^|[^a-z])power($|[^a-z])/i],
];
/** Longer texts are whole documents, in which any of the words may turn up. */
const LONGEST_LABEL = 200;
const LABEL_KEYS = /unit|description|scale|radiometr|type|quantity/i;

async function numbers(
  image: GeoTIFFImage,
  tag: 'ModelTiepoint' | 'ModelPixelScale' | 'ModelTransformation',
): Promise<number[]> {
  return Array.from((await image.fileDirectory.loadValue(tag)) ?? [], Number);
}

/** In GDAL's order: the first corner's east, its steps across and down, and then the same for north. */
async function affineOf(image: GeoTIFFImage, ties: readonly number[]): Promise<number[] | undefined> {
  const [across, down] = await numbers(image, 'ModelPixelScale');
  const [x, y, , east, north] = ties;
  if (across && down && ties.length >= 6) return [east - x * across, across, 0, north + y * down, 0, -down];
  const m = await numbers(image, 'ModelTransformation');
  return m.length === 16 ? [m[3], m[0], m[1], m[7], m[4], m[5]] : undefined;
}

/** A tie point is six numbers: x, y and z in the raster, and then on the ground. */
function controlPoints(ties: readonly number[], shift: number): number[][] {
  return Array.from({ length: ties.length / 6 }, (_, i) => {
    const [x, y, , east, north] = ties.slice(6 * i, 6 * i + 6);
    return [x + shift, y + shift, east, north];
  });
}

export async function georeferenceOf(image: GeoTIFFImage): Promise<Georeference | undefined> {
  const { GTRasterTypeGeoKey: rasterType, ...keys } = image.getGeoKeys() ?? {};
  const geoKeys = Object.fromEntries(
    Object.entries(keys).map(([key, value]) => [key, typeof value === 'object' ? Array.from(value) : value]),
  );
  const shift = rasterType === PIXEL_IS_POINT ? 0.5 : 0;
  const ties = await numbers(image, 'ModelTiepoint');
  const affine = await affineOf(image, ties);
  const place = affine
    ? { transform: affine.map((value, i) => (i % 3 === 0 ? value - shift * (affine[i + 1] + affine[i + 2]) : value)) }
    : { points: controlPoints(ties, shift) };
  return georeferenceSchema.safeParse({ geoKeys, ...place }).data;
}

/** A band's own unit counts before its description, and that before the file's. */
export async function scaleOf(image: GeoTIFFImage): Promise<Scale | undefined> {
  const items = [await image.getGDALMetadata(0), await image.getGDALMetadata()].flatMap((found) =>
    Object.entries(found ?? {}).sort(([a], [b]) => Number(/unit/i.test(b)) - Number(/unit/i.test(a))),
  );
  const labels = items.filter(([key]) => LABEL_KEYS.test(key)).map(([, text]) => String(text));
  const texts = [...labels, String((await image.fileDirectory.loadValue('ImageDescription')) ?? '')];
  const scales = texts
    .filter(({ length }) => length <= LONGEST_LABEL)
    .map((text) => SCALE_WORDS.find(([, words]) => words.test(text))?.[0]);
  return scales.find((scale) => scale !== undefined);
}

/** For each band, what its stored values are multiplied by, and what is then added. */
export async function gainsOf(image: GeoTIFFImage, bands: number): Promise<{ gain: number; offset: number }[]> {
  const items = await Promise.all(Array.from({ length: bands }, (_, band) => image.getGDALMetadata(band)));
  return items.map((item) => ({ gain: Number(item?.SCALE) || 1, offset: Number(item?.OFFSET) || 0 }));
}

export async function noDataOf(image: GeoTIFFImage): Promise<number | undefined> {
  const value = Number.parseFloat(
    String(await image.fileDirectory.loadValue('GDAL_NODATA')).replace(/inf/i, 'Infinity'),
  );
  return Number.isNaN(value) ? undefined : value;
}
