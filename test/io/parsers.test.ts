// Whatever a parser of ours is given, it returns or throws an error of our own, and what we write it reads back.

import { readdirSync, readFileSync } from 'node:fs';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import sharp from 'sharp';
import { beforeAll, describe, expect, it } from 'vitest';
import { InputError, loadModel, UsageError } from '../../src/index.js';
import { decodeMessage } from '../../src/io/arrow/collected-files.js';
import { readJournals } from '../../src/io/arrow/journal.js';
import { replaceRows } from '../../src/io/arrow/write-table.js';
import { readBoxManifest } from '../../src/io/box-manifest.js';
import { decodePartition } from '../../src/io/checkpoint-format.js';
import { inChunks, parseChunk } from '../../src/io/kafka/chunks.js';
import { frameHeaders, parseFrameMessage } from '../../src/io/kafka/frame-message.js';
import { parseManifest } from '../../src/io/manifest.js';
import { byteReader, EndOfBytes } from '../../src/io/media/byte-reader.js';
import { correctionsFor } from '../../src/io/media/corrections.js';
import { decodeImage } from '../../src/io/media/decode-image.js';
import { createFfmpegLog } from '../../src/io/media/ffmpeg-log.js';
import { boxesIn, timingOf } from '../../src/io/media/fragments.js';
import { withoutCredentials } from '../../src/io/media/names.js';
import { readNut } from '../../src/io/media/nut.js';
import { memoryStore } from '../../src/io/raster/raster.js';
import { readArea } from '../../src/io/raster/read-area.js';
import { openRaster, stripsOf } from '../../src/io/raster/read-strips.js';
import { openCatalogue } from '../../src/io/search/catalogue.js';
import { numberIn } from '../../src/io/sheet.js';
import { readSignals } from '../../src/io/signal-file.js';
import { decodeText } from '../../src/io/text-file.js';
import { clockText, dateText, secondsIn } from '../../src/io/time-text.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { shotsTable } from '../../src/pipelines/tables.js';
import { loadConfig } from '../../src/runtime/config.js';
import { searchLike } from '../../src/runtime/search/by-example.js';
import { distinctPlaces } from '../../src/runtime/search/scope.js';
import { ROOT } from '../support/command.js';
import { ffmpeg, temporaryFolder, write } from '../support/files.js';
import { npyOf } from '../support/radar.js';
import { through } from '../support/synthetic.js';

const at = temporaryFolder();
const sample = (name) => readFileSync(`${ROOT}/test/samples/${name}`);
const wordsOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 25 }).map((own) => own.join(''));

/** A few bytes changed among the first `reach`, and perhaps the end cut off. */
const damaged = (bytes, reach = bytes.length) =>
  fc
    .tuple(
      fc.array(fc.tuple(fc.noBias(fc.nat(reach - 1)), fc.oneof(fc.nat(255), fc.constantFrom(0, 57, 127, 255))), {
        maxLength: 4,
      }),
      fc.option(fc.noBias(fc.nat(bytes.length)), { freq: 2 }),
    )
    .map(([changes, end]) => {
      const copy = Buffer.from(bytes);
      for (const [place, value] of changes) copy[place] = value;
      return copy.subarray(0, end ?? copy.length);
    });

/** Both outcomes must come up, or the inputs would prove little. */
async function parsesOrRefuses(inputs, parse, Refusal, numRuns = 300) {
  const outcomes = new Set();
  const check = fc.asyncProperty(inputs, async (input) => {
    try {
      await parse(input);
      outcomes.add('parsed');
    } catch (error) {
      if (!(error instanceof Refusal) || /Cannot read|is not a function|is not iterable|call stack/.test(error.message))
        throw error;
      outcomes.add('refused');
    }
  });
  await fc.assert(check, { numRuns });
  expect([...outcomes].sort()).toEqual(['parsed', 'refused']);
}

describe('text', () => {
  const marks = [',', ';', '"', '\n', '\n', ' ', '1', '2.5', ':', 'x', '\t', '\\'];
  const cell = fc.string({ unit: fc.constantFrom(...'ab é,;"|\t\n'), minLength: 1 }).map((text) => `a${text}z`);

  it('comes back from each encoding', () => {
    const text = fc.string({ unit: 'grapheme' }).map((own) => `p${own.replace(/\ufeff/g, '')}.`);
    const encoded = (own) => [
      Buffer.from(own),
      Buffer.from(`\ufeff${own}`, 'utf16le'),
      Buffer.from(own, 'utf16le').swap16(),
    ];
    fc.assert(fc.property(text, (own) => encoded(own).every((bytes) => decodeText(bytes) === own)));
  });

  it('a time and a number come back from their text', () => {
    fc.assert(fc.property(fc.nat(9e6), (tenths) => Math.round(10 * secondsIn(clockText(tenths / 10))) === tenths));
    const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
    fc.assert(fc.property(finite, (value) => numberIn(String(value).replace('.', ',')) === value));
    fc.assert(fc.property(wordsOf(...marks), (text) => secondsIn(text) === undefined || secondsIn(text) >= 0));
  });

  it('a manifest comes back from any delimiter', () => {
    const check = fc.property(fc.array(fc.tuple(cell, cell)), fc.constantFrom(...',;\t|'), (rows, delimiter) => {
      const parsed = parseManifest(stringify([['path', 'label'], ...rows], { delimiter }), 'm.csv');
      expect(parsed.map(({ path, label }) => [path, label])).toEqual(rows);
    });
    fc.assert(check);
  });

  it('a manifest', () =>
    parsesOrRefuses(
      wordsOf('path', 'label', 'start', ...marks),
      (text) => parseManifest(`path${text}`, 'm.csv'),
      UsageError,
      2000,
    ));

  it('a manifest of boxes', () => {
    const rows = wordsOf('b.csv,1,2,3,4\n', 'b.csv,1,2,3,4\n', 'b.csv', ...marks);
    return parsesOrRefuses(
      rows,
      (text) => readBoxManifest(write(at('b.csv'), `path,x0,y0,x1,y1\n${text}`)),
      UsageError,
    );
  });

  it('a file of signals', () =>
    parsesOrRefuses(
      wordsOf('a,1,2', ',3', 'event_id', 'label', 'NaN', '1e99', ...marks),
      (text) => readSignals(write(at('s.csv'), text)),
      UsageError,
    ));

  const yaml = [
    'files',
    'maxSeconds',
    'mask',
    'model',
    'cameras',
    '__proto__',
    ': ',
    ': ',
    '{',
    '}',
    '[',
    ']',
    '&a ',
    '*a',
    '<<',
    '- ',
    '.',
    '=',
    ...marks,
  ];

  it('a config', () =>
    parsesOrRefuses(wordsOf(...yaml), (text) => loadConfig(write(at('c.yaml'), text), []), UsageError));

  it('--set', async () => {
    const setting = fc.tuple(fc.oneof(wordsOf(...yaml), fc.constantFrom('model', '__proto__.model')), wordsOf(...yaml));
    await parsesOrRefuses(setting, (parts) => loadConfig('index', [parts.join('=')]), UsageError);
    expect({}.model).toBeUndefined();
  });

  it('a GeoJSON mask', () => {
    const polygon = {
      type: 'Polygon',
      coordinates: [
        [
          [1, 2],
          [3, 4],
          [5, 0],
        ],
      ],
    };
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        fc.constant(polygon),
        fc.jsonValue(),
        fc.record({ type: fc.constantFrom('Polygon', 'MultiPolygon'), coordinates: fc.jsonValue() }),
        fc.record({ features: fc.array(tie('node'), { maxLength: 2 }) }),
      ),
    }));
    return parsesOrRefuses(node, (value) => readArea(write(at('m.geojson'), JSON.stringify(value))), UsageError);
  });

  it('a URL never keeps its password', () => {
    const secret = fc.stringMatching(/^[\w@:%!$]{0,9}$/).map((text) => `${text}hush`);
    const check = (own) => !withoutCredentials(`rtsp://me:${own}@cam/a?token=${own}&b=1 failed`).includes('hush');
    fc.assert(fc.property(secret, check));
  });

  it("ffmpeg's log gives only filters of our own", () => {
    const description = wordsOf(
      ', 720x576',
      ', 0x0',
      ' [SAR 64:45',
      ' SAR 1:0',
      ' SAR 999999:1',
      'top first',
      'yuv420p(pc',
      'smpte2084',
      ';movie=a',
      '9',
    );
    return parsesOrRefuses(
      description,
      async (text) => {
        const log = createFfmpegLog();
        for (const line of [text, 'Output #0', `  Stream #0:0: Video: raw${text}`]) log.add(`[info] ${line}`);
        for (const { filter = '' } of correctionsFor(await log.described, () => true))
          expect(filter).not.toMatch(/NaN|undefined|Infinity|movie/);
      },
      InputError,
    );
  });
});

it.each(['lzw', 'packbits'])('a TIFF that libtiff packs with %s comes back', async (compression) => {
  const check = fc.asyncProperty(
    fc.integer({ min: 1, max: 300 }),
    fc.constantFrom(1, 2, 9, 256),
    fc.nat(),
    async (width, levels, seed) => {
      const random = seededRandom(seed);
      const pixels = Uint8Array.from({ length: 90 * width }, () => levels * random());
      const image = sharp(pixels, { raw: { width, height: 90, channels: 1 } }).toColourspace('b-w');
      const raster = await openRaster(memoryStore(await image.tiff({ compression }).toBuffer()));
      expect(Buffer.from(await raster.read(0, 90)).equals(pixels)).toBe(true);
    },
  );
  await fc.assert(check);
});

describe('a damaged file', () => {
  const strips = async (bytes) => {
    let count = 0;
    for await (const _ of stripsOf(await openRaster(memoryStore(bytes)))) if (++count > 2) break;
  };
  const film = (...words) => ffmpeg('-f', 'lavfi', '-i', 'testsrc2=size=16x16:d=0.3', ...words, '-');

  it.each(readdirSync(`${ROOT}/test/samples/rasters`))('%s', async (name) => {
    await parsesOrRefuses(damaged(sample(`rasters/${name}`), 400), strips, InputError, 80);
    await parsesOrRefuses(damaged(sample(`rasters/${name}`), 400), decodeImage, InputError, 20);
  });

  it('.npy', () =>
    parsesOrRefuses(damaged(npyOf('<f4', [9, 8, 2], new Float32Array(144), true), 80), strips, InputError));

  it('MSTAR', () => {
    const header = '[PhoenixHeaderVer01.04]\nPhoenixHeaderLength= 100\nNumberOfColumns= 5\nNumberOfRows= 4\n';
    return parsesOrRefuses(damaged(Buffer.from(header.padEnd(180)), 90), strips, InputError);
  });

  it('fragmented MP4', () => {
    const boxes = boxesIn(film('-f', 'mp4', '-movflags', 'frag_keyframe+empty_moov'));
    return parsesOrRefuses(damaged(boxes.find(({ type }) => type === 'moof').bytes), timingOf, InputError);
  });

  it('NUT, which ffmpeg can only cut off, gives its whole frames', async () => {
    const bytes = film('-c:v', 'rawvideo', '-f', 'nut');
    async function* upTo(end) {
      yield bytes.subarray(0, end);
    }
    const whole = await through(readNut(byteReader(upTo(bytes.length))));
    const check = async (end) => {
      let count = 0;
      for await (const packet of readNut(byteReader(upTo(end)))) expect(packet).toEqual(whole[count++]);
    };
    await parsesOrRefuses(fc.noBias(fc.nat(bytes.length + 999)), check, EndOfBytes, 60);
  });

  it('a model', () =>
    parsesOrRefuses(damaged(sample('model-v1.fsm')), (bytes) => loadModel(write(at('m.fsm'), bytes)), UsageError, 60));

  it('a journal', async () => {
    const check = fc.asyncProperty(damaged(sample('journal-v1.jsonl')), async (bytes) => {
      write(at('out', '.framesift-a.journal'), bytes);
      const entries = await readJournals(at('out'), () => true).catch((error) => error);
      expect(entries instanceof Map || entries instanceof UsageError).toBe(true);
    });
    await fc.assert(check, { numRuns: 200 });
  });
});

describe('a damaged search cache', () => {
  const SHOTS = 500;
  const quiet = { progress() {}, warning: expect.unreachable, problem: expect.unreachable };
  let path: string;
  let sound: Buffer;

  beforeAll(async () => {
    const random = seededRandom(1);
    const rows = Array.from({ length: SHOTS }, (_, i) => ({
      ...{ stream: `camera ${i % 3}`, epoch: 0, start_frame: i, end_frame: i + 1, start_time: i, end_time: i + 1 },
      ...{ vector: Float32Array.from({ length: 8 }, random), thumbnail: new Uint8Array(5), ended_by: 'cut' },
    }));
    await replaceRows(at('index'), shotsTable, 'a', rows, { model: 'm' });
    (await openCatalogue(at('index'), quiet)).close();
    path = at(
      'index',
      readdirSync(at('index')).find((name) => name.endsWith('.shelf')),
    );
    sound = readFileSync(path);
  });

  async function readAll(bytes, keep) {
    write(path, bytes);
    const { shelves, close } = await openCatalogue(at('index'), { ...quiet, keep });
    try {
      const [shelf] = shelves;
      expect([shelves.length, shelf.rows]).toEqual([1, SHOTS]);
      expect(shelf.centres().values).toHaveLength(shelf.centres().rows * shelf.centres().columns);
      expect(shelf.codes(0, SHOTS).codes.words).toHaveLength(2 * SHOTS);
      expect(searchLike([shelf.vectorAt(0)], shelves, 3, {})).toHaveLength(3);
      const shots = distinctPlaces(shelves);
      expect(shots.filter(({ stream }) => typeof stream !== 'string')).toEqual([]);
      for (const { row } of shots) shelf.thumbnailAt(row);
    } finally {
      close();
    }
  }

  it('is made again if its header is', async () => {
    const headerBytes = 4 + sound.readUInt32LE();
    const check = fc.asyncProperty(damaged(sound, headerBytes), fc.boolean(), readAll);
    await fc.assert(check, { numRuns: 150 });
  });

  it.each(['facts', 'streams'])('is read, or named as damaged, if its %s are', (section) => {
    const headerBytes = 4 + sound.readUInt32LE();
    const [offset, length] = JSON.parse(sound.subarray(4, headerBytes)).sections[section];
    const start = headerBytes + offset;
    const spoiled = damaged(sound.subarray(start, start + length)).map((part) => {
      const whole = Buffer.from(sound);
      whole.set(part, start);
      return whole;
    });
    return parsesOrRefuses(fc.tuple(spoiled, fc.boolean()), (words) => readAll(...words), InputError, 60);
  });
});

describe('a message', () => {
  it('a frame comes back from its headers', () => {
    const frame = fc.record({
      index: fc.nat(),
      time: fc.double({ min: 0, max: 1e9, noNaN: true }),
      sound: fc.int16Array({ minLength: 1 }),
    });
    const check = fc.property(frame, fc.boolean(), ({ index, time, sound }, end) => {
      const picture = { bytes: new Uint8Array(6), raw: { width: 3, height: 2, format: 'gray' }, sound };
      expect(parseFrameMessage(picture.bytes, frameHeaders({ index, time, ...picture }, end))).toEqual({
        picture,
        index,
        time,
        end,
      });
    });
    fc.assert(check);
  });

  it.each(['frame', 'strip'])('the headers of a %s', (kind) => {
    const { headers, value } = JSON.parse(sample(`${kind}-v1.json`));
    const text = fc.oneof(
      fc.string(),
      fc.json(),
      fc.constantFrom('0', '1', '-1', '1e99', '999999999999', 'constructor'),
    );
    const changes = fc.dictionary(fc.constantFrom(...Object.keys(headers), 'sound', 'scale'), text, { maxKeys: 2 });
    return parsesOrRefuses(
      changes,
      (own) => parseFrameMessage(Uint8Array.from(value), { ...headers, ...own }),
      InputError,
    );
  });

  it('its chunks are numbered in order, and make it whole', () => {
    const check = fc.property(fc.integer({ min: 1e6, max: 4e6 }), (length) => {
      const chunks = inChunks({ topic: 't', key: 'k', value: Buffer.alloc(length), headers: { frame: '1' } });
      expect(chunks.map(({ headers }) => parseChunk(headers.chunk))).toEqual(
        chunks.map((_, i) => ({ number: i + 1, count: chunks.length })),
      );
      expect(chunks.reduce((sum, { value }) => sum + value.length, 0)).toBe(length);
    });
    fc.assert(check);
  });

  it('a result', () =>
    parsesOrRefuses(
      fc.nat(sample('shots-v1.arrows').length + 999),
      (end) => decodeMessage(sample('shots-v1.arrows').subarray(0, end)),
      InputError,
    ));

  it("a group's state", () => {
    const record = Buffer.from(JSON.stringify({ version: 1, offset: 5, clock: 9, settings: {} }));
    const records = fc.tuple(damaged(Buffer.from('["partition"]')), damaged(record));
    return parsesOrRefuses(
      records,
      ([name, bytes]) =>
        decodePartition(
          new Map([
            [name.toString(), record],
            ['["partition"]', bytes],
          ]),
        ),
      UsageError,
    );
  });
});

it('writes a timestamp that is beyond every date as its number', () => {
  expect([1.7e12, 1.7e18].map(dateText)).toEqual(['2023-11-14T22:13:20.000Z', '1700000000000000000']);
});
