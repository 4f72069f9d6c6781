// The headers that make a frame message a radar strip. docs/kafka.md describes them.
import * as z from 'zod';
import { causeOf, InputError } from '../../errors.js';
import { type Georeference, georeferenceSchema } from '../../methods/radar/georeference.js';
import { checkSize, SCALES, samplesInRow } from '../../methods/radar/strip.js';
import type { StripLayout } from '../media/stored-frames.js';
import { isSampleType, SAMPLE_TYPES } from '../raster/raster.js';
import { type Headers, numberIn } from './headers.js';

export function stripHeaders({
  type,
  complex,
  width,
  height,
  bands,
  top,
  sceneHeight,
  scale,
  noData,
  georeference,
}: StripLayout): Headers {
  const all = {
    type: `${complex ? 'c' : ''}${type}`,
    width,
    height,
    bands,
    row: top,
    rows: sceneHeight,
    scale,
    nodata: noData,
    geo: JSON.stringify(georeference),
  };
  return Object.fromEntries(
    Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  );
}

function georeferenceIn({ geo }: Headers): Georeference | undefined {
  try {
    return geo === undefined ? undefined : georeferenceSchema.parse(JSON.parse(geo));
  } catch (error) {
    const cause = error instanceof z.ZodError ? z.prettifyError(error) : error;
    throw new InputError(`header "geo" is not a georeference: ${causeOf(cause).slice(0, 200)}`);
  }
}

/** Undefined unless the header "type" names a radar sample type. */
export function parseStripHeaders(headers: Headers, byteLength: number): StripLayout | undefined {
  const name = headers.type?.trim().toLowerCase() ?? '';
  const type = name.replace(/^c/, '');
  if (!isSampleType(type)) return undefined;
  const [width, height, bands = 1, top, sceneHeight] = ['width', 'height', 'bands', 'row', 'rows'].map((key) =>
    numberIn(headers, key, 'whole'),
  );
  if (width === undefined || height === undefined)
    throw new InputError('raw samples need "width" and "height" headers');
  const size = { width, height, bands, complex: type !== name };
  checkSize(size);
  const wanted = height * samplesInRow(size) * SAMPLE_TYPES[type].BYTES_PER_ELEMENT;
  if (byteLength !== wanted)
    throw new InputError(`${width}x${height}x${bands} ${name} takes ${wanted} bytes, not ${byteLength}`);
  const scale = SCALES.find((known) => known === headers.scale?.trim().toLowerCase());
  if (headers.scale !== undefined && !scale) throw new InputError(`header "scale" must be one of ${SCALES.join(', ')}`);
  const noData = /nan|inf/i.test(headers.nodata ?? '') ? undefined : numberIn(headers, 'nodata', 'decimal');
  return { ...size, type, top, sceneHeight, scale, noData, georeference: georeferenceIn(headers) };
}
