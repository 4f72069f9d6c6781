// A label map as a deflated GeoTIFF. geotiff's own writer needs the whole image in memory, uncompressed.
import { deflateSync } from 'node:zlib';
import { globals } from 'geotiff';
import { type Georeference, geoKeysOf } from '../../methods/radar/georeference.js';

const STRIP_BYTES = 2 ** 20;
const TYPES = { ascii: [2, 1], short: [3, 2], long: [4, 4], double: [12, 8] } as const;
const TAG = {
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  sampleFormat: 339,
  pixelScale: 33_550,
  tiePoints: 33_922,
  transformation: 34_264,
  geoKeys: 34_735,
  geoDoubles: 34_736,
  geoTexts: 34_737,
  gdalNoData: 42_113,
};
const PIXEL_IS_AREA = 1;

type Tag = readonly [id: number, type: keyof typeof TYPES, values: readonly number[]];
const asciiOf = (text: string): number[] => [...Buffer.from(`${text}\0`, 'latin1')];

function keyTags(georeference: Georeference): Tag[] {
  const ids: Readonly<Record<string, number>> = globals.geoKeys;
  const keys = Object.entries({ ...geoKeysOf(georeference), GTRasterTypeGeoKey: PIXEL_IS_AREA }).filter(
    ([name]) => ids[name],
  );
  const directory = [1, 1, 0, keys.length];
  const doubles: number[] = [];
  let texts = '';
  for (const [name, value] of keys.sort(([a], [b]) => ids[a] - ids[b]) as [string, number | string | number[]][]) {
    if (typeof value === 'string') {
      directory.push(ids[name], TAG.geoTexts, value.length + 1, texts.length);
      texts += `${value}|`;
    } else if (/(Type|Units|Datum|PrimeMeridian|Ellipsoid|Projection|CoordTrans)GeoKey$/.test(name)) {
      directory.push(ids[name], 0, 1, Number(value));
    } else {
      directory.push(ids[name], TAG.geoDoubles, [value].flat().length, doubles.length);
      doubles.push(...[value].flat());
    }
  }
  return [
    [TAG.geoKeys, 'short', directory],
    [TAG.geoDoubles, 'double', doubles],
    [TAG.geoTexts, 'ascii', texts ? asciiOf(texts) : []],
  ];
}

function placeTags({ transform: t, points = [] }: Georeference): Tag[] {
  if (!t) return [[TAG.tiePoints, 'double', points.flatMap(([x, y, east, north]) => [x, y, 0, east, north, 0])]];
  if (t[2] !== 0 || t[4] !== 0 || t[5] > 0)
    return [[TAG.transformation, 'double', [t[1], t[2], 0, t[0], t[4], t[5], 0, t[3], 0, 0, 0, 0, 0, 0, 0, 1]]];
  return [
    [TAG.pixelScale, 'double', [t[1], -t[5], 0]],
    [TAG.tiePoints, 'double', [0, 0, 0, t[0], t[3], 0]],
  ];
}

/** The directory, and after it the values that do not fit in it, to be put at `offset` of the file. */
function encodeDirectory(all: readonly Tag[], offset: number): Buffer {
  const tags = all.filter(([, , values]) => values.length > 0).sort(([a], [b]) => a - b);
  const directory = Buffer.alloc(6 + 12 * tags.length);
  const parts = [directory];
  directory.writeUInt16LE(tags.length);
  for (const [i, [id, type, values]] of tags.entries()) {
    const [code, size] = TYPES[type];
    const bytes = Buffer.alloc(2 * Math.ceil((size * values.length) / 2));
    for (const [j, value] of values.entries()) {
      if (type === 'double') bytes.writeDoubleLE(value, size * j);
      else bytes.writeUIntLE(value, size * j, size);
    }
    directory.writeUInt16LE(id, 2 + 12 * i);
    directory.writeUInt16LE(code, 4 + 12 * i);
    directory.writeUInt32LE(values.length, 6 + 12 * i);
    if (bytes.length <= 4) {
      bytes.copy(directory, 10 + 12 * i);
    } else {
      directory.writeUInt32LE(
        parts.reduce((end, { length }) => end + length, offset),
        10 + 12 * i,
      );
      parts.push(bytes);
    }
  }
  return Buffer.concat(parts);
}

export interface LabelImage {
  readonly width: number;
  readonly height: number;
  readonly largestId: number;
  readonly georeference?: Georeference;
}

/** Ids are stored as uint32, or as float64 if one is too large for that. 0 is tagged as no-data. */
export function encodeLabels(
  { width, height, largestId, georeference }: LabelImage,
  rows: Iterable<Float64Array>,
): Buffer {
  const wide = largestId >= 2 ** 32;
  const rowsInStrip = Math.max(1, Math.floor(STRIP_BYTES / (4 * width)));
  const strip = new (wide ? Float64Array : Uint32Array)(rowsInStrip * width);
  const blocks: Buffer[] = [];
  let y = 0;
  for (const row of rows) {
    const filled = ((y++ % rowsInStrip) + 1) * width;
    strip.set(row, filled - width);
    if (filled === strip.length || y === height)
      blocks.push(Buffer.from(deflateSync(strip.subarray(0, filled), { level: 3 })));
  }
  const header = Buffer.from('II*\0\0\0\0\0', 'latin1');
  let end = header.length;
  const offsets = blocks.map(({ length }) => {
    end += length;
    return end - length;
  });
  const padding = Buffer.alloc(end % 2);
  header.writeUInt32LE(end + padding.length, 4);
  const tags: Tag[] = [
    [TAG.width, 'long', [width]],
    [TAG.height, 'long', [height]],
    [TAG.bitsPerSample, 'short', [wide ? 64 : 32]],
    [TAG.compression, 'short', [8]], // Deflate.
    [TAG.photometric, 'short', [1]], // Grey.
    [TAG.stripOffsets, 'long', offsets],
    [TAG.samplesPerPixel, 'short', [1]],
    [TAG.rowsPerStrip, 'long', [rowsInStrip]],
    [TAG.stripByteCounts, 'long', blocks.map(({ length }) => length)],
    [TAG.sampleFormat, 'short', [wide ? 3 : 1]], // Float or unsigned.
    [TAG.gdalNoData, 'ascii', asciiOf('0')],
    ...(georeference ? [...placeTags(georeference), ...keyTags(georeference)] : []),
  ];
  return Buffer.concat([header, ...blocks, padding, encodeDirectory(tags, end + padding.length)]);
}
