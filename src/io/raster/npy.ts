// NumPy's .npy: a line of Python that describes the array, and then its bytes.
import { InputError } from '../../errors.js';
import { checkSize, type Samples } from '../../methods/radar/strip.js';
import { isSampleType, type Raster, SAMPLE_TYPES, type SampleType, type Store, samplesIn } from './raster.js';

const KINDS: Readonly<Record<string, string>> = { u: 'uint', b: 'uint', i: 'int', f: 'float', c: 'float' };
const LONGEST_HEADER = 65_536;
const MOST_BANDS = 16;
/** An array in column order is read this many bytes at a time, since each window takes a read for each column. */
const WINDOW_BYTES = 2 ** 26;

interface Header {
  readonly start: number;
  readonly type: SampleType;
  readonly complex: boolean;
  readonly bigEndian: boolean;
  readonly columnOrder: boolean;
  readonly shape: readonly number[];
}

async function readHeader(store: Store): Promise<Header> {
  const opening = Buffer.from(await store.read(0, 12));
  const start = opening[6] === 1 ? 10 + opening.readUInt16LE(8) : 12 + opening.readUInt32LE(8);
  const text = Buffer.from(await store.read(0, Math.min(start, LONGEST_HEADER))).toString('latin1');
  const [, order, kind, size] = /'descr':\s*'([<>|=])(\w)(\d*)'/.exec(text) ?? [];
  const type = `${KINDS[kind]}${(kind === 'c' ? 4 : 8) * Number(size)}`;
  if (!isSampleType(type)) {
    throw new InputError(
      `arrays of type ${kind ? kind + size : 'record'} are not supported; save it as float32 or complex64`,
    );
  }
  const shape = (/'shape':\s*\(([^)]*)\)/.exec(text)?.[1].match(/\d+/g) ?? []).map(Number);
  return {
    start,
    type,
    complex: kind === 'c',
    bigEndian: order === '>',
    columnOrder: /'fortran_order':\s*True/.test(text),
    shape,
  };
}

/** The length of the rows, columns and bands, and the step in elements along each. */
function axesOf({ shape: given, columnOrder }: Header): { length: number; step: number }[] {
  const product = (lengths: readonly number[]): number => lengths.reduce((all, length) => all * length, 1);
  const shape = given.length > 3 ? given.filter((length) => length > 1) : given;
  const axes = shape.map((length, i) => ({
    length,
    step: product(columnOrder ? shape.slice(0, i) : shape.slice(i + 1)),
  }));
  if (axes.length === 2) return [...axes, { length: 1, step: 0 }];
  if (axes.length === 3 && Math.min(shape[0], shape[2]) <= MOST_BANDS)
    return shape[0] < shape[2] ? [axes[1], axes[2], axes[0]] : axes;
  throw new InputError(
    `an array of shape (${given.join(', ')}) is not a scene; give (rows, columns), with bands first or last`,
  );
}

/** Two bands that scatter about zero and do not go together are the parts of a complex number. */
function looksComplex(samples: Samples): boolean {
  let [count, negative, product] = [0, 0, 0];
  for (let i = 0; i < samples.length; i += 2) {
    if (!(samples[i] ** 2 + samples[i + 1] ** 2 > 0) || !Number.isFinite(samples[i] + samples[i + 1])) continue;
    count++;
    negative += Number(samples[i] < 0) + Number(samples[i + 1] < 0);
    product += Math.sign(samples[i] * samples[i + 1]);
  }
  return Math.abs(negative / (2 * count) - 0.5) < 0.2 && Math.abs(product / count) < 0.2;
}

export async function openNpy(store: Store): Promise<Raster> {
  const header = await readHeader(store);
  const { start, type, complex, bigEndian } = header;
  const [rows, columns, bands] = axesOf(header);
  checkSize({ width: columns.length, height: rows.length, bands: bands.length });
  const parts = complex ? 2 : 1;
  const size = parts * SAMPLE_TYPES[type].BYTES_PER_ELEMENT;
  const inRow = columns.length * bands.length;
  const elements = async (first: number, count: number): Promise<Samples> =>
    samplesIn(await store.read(start + first * size, count * size), type, bigEndian);

  /** Whatever the order, a window is some stretches of the file, each `rows.step` elements to a row. */
  async function gather(top: number, height: number): Promise<Samples> {
    if (rows.step === inRow && (bands.length === 1 || bands.step === 1)) return elements(top * inRow, height * inRow);
    const out = new SAMPLE_TYPES[type](height * inRow * parts);
    let stretch: { origin: number; values: Samples } | undefined;
    for (let i = 0; i < inRow; i++) {
      const bandsOutside = bands.step > columns.step;
      const band = bandsOutside ? Math.floor(i / columns.length) : i % bands.length;
      const x = bandsOutside ? i % columns.length : Math.floor(i / bands.length);
      const offset = band * bands.step + x * columns.step;
      const origin = offset - (offset % rows.step);
      if (stretch?.origin !== origin)
        stretch = { origin, values: await elements(origin + top * rows.step, height * rows.step) };
      for (let at = 0; at < height * parts; at++) {
        const y = Math.floor(at / parts);
        out[(y * inRow + x * bands.length + band) * parts + (at % parts)] =
          stretch.values[(y * rows.step + offset - origin) * parts + (at % parts)];
      }
    }
    return out;
  }

  let window = { top: 0, height: 0, samples: new Uint8Array() as Samples };
  async function read(top: number, height: number): Promise<Samples> {
    if (!header.columnOrder) return gather(top, height);
    if (top < window.top || top + height > window.top + window.height) {
      const more = Math.min(rows.length - top, Math.max(height, Math.floor(WINDOW_BYTES / size / inRow)));
      window = { top, height: more, samples: await gather(top, more) };
    }
    return window.samples.slice((top - window.top) * inRow * parts, (top - window.top + height) * inRow * parts);
  }

  const middle = rows.length >> 1;
  const paired =
    !complex && bands.length === 2 && looksComplex(await gather(middle, Math.min(16, rows.length - middle)));
  return {
    width: columns.length,
    sceneHeight: rows.length,
    bands: paired ? 1 : bands.length,
    complex: complex || paired,
    read,
  };
}
