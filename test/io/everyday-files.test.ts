import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readFrames, readStrips } from '../../src/index.js';
import { findFfmpeg } from '../../src/io/media/ffmpeg-path.js';
import { frameTimes } from '../../src/io/media/frame-times.js';
import { readStored } from '../../src/io/media/stored-frames.js';
import { ROOT } from '../support/command.js';
import { everydayImages, everydayVideos, FILM, meanGap, NAMES, tiffOf } from '../support/everyday.js';
import { ffmpeg, temporaryFolder, write } from '../support/files.js';
import { through } from '../support/synthetic.js';

const at = temporaryFolder();
const read = (path) => through(readFrames(path));
const pixelsOf = (frames) => Buffer.concat(frames.map(({ pixels }) => pixels));
const { videos, song } = everydayVideos(at('videos'));
const { colour, grey } = await everydayImages(at('images'));
const clean = await read(videos.clean);

describe('a video', () => {
  // The 2018 build tells no field order, and converts no levels.
  const kinds = Object.keys(videos).filter(
    (kind) => kind !== 'odd size' && !(findFfmpeg().fallback && /interlaced|full range/.test(kind)),
  );

  it.each(kinds)('gives the frames of the clean file: %s', async (kind) => {
    const frames = await read(videos[kind]);
    expect(frames.map(({ index, width, height }) => [index, width, height])).toEqual(
      clean.map(({ index, width, height }) => [index, width, height]),
    );
    expect(frames[11].time - frames[0].time).toBeCloseTo(1.1, 3);
    expect(meanGap(pixelsOf(frames), pixelsOf(clean))).toBeLessThan(2);
  });

  it.each(kinds.filter((kind) => /interlaced|full range|HDR/.test(kind)))(
    'would be far from it uncorrected: %s',
    async (kind) => {
      const plain = ffmpeg('-i', videos[kind], '-pix_fmt', 'yuv420p', '-f', 'rawvideo', '-');
      const corrected = pixelsOf(await read(videos[kind]));
      expect(meanGap(plain, pixelsOf(clean))).toBeGreaterThan(3 * meanGap(corrected, pixelsOf(clean)));
    },
  );

  it('is not resampled for pixels that are square but for rounding', async () => {
    const plain = ffmpeg('-i', videos['odd size'], '-f', 'rawvideo', '-');
    expect(pixelsOf(await read(videos['odd size'])).equals(plain)).toBe(true);
  });

  it('that is only sound and a cover has no video track', async () => {
    await expect(read(song)).rejects.toThrow('it has no video track');
  });

  it.each(['WebM', 'TS', 'GIF', 'MKV', 'AVI', 'MOV'])('that is cut off says so: %s', async (kind) => {
    const whole = readFileSync(videos[kind]);
    const path = write(at(`cut.${kind}`), whole.subarray(0, Math.floor(0.7 * whole.length)));
    await expect(read(path).then(({ length }) => length)).rejects.toThrow('cut off');
  });

  it('from a camera is corrected too, at the cost of one more connection', async () => {
    const stream = ffmpeg('-i', videos['wide pixels'], '-c', 'copy', '-f', 'mpegts', '-');
    let connections = 0;
    const server = createServer((_, response) => {
      connections++;
      response.write(stream, () => response.end());
    }).listen(0, '127.0.0.1');
    onTestFinished(() => server.close());
    await once(server, 'listening');
    const path = `http://127.0.0.1:${server.address().port}/`;
    const widths = [];
    for await (const { raw } of readStored(
      { kind: 'live', path, stallSeconds: 60, maxDelaySeconds: 60 },
      { codec: 'raw' },
    ))
      if (widths.push(raw.width) > FILM.frames) break;
    expect([new Set(widths), connections]).toEqual([new Set([FILM.width]), 3]);
  });

  it('from a pipe says what it could not correct', async () => {
    execFileSync('mkfifo', [at('pipe')]);
    const warnings = [];
    const source = { kind: 'media', path: at('pipe') };
    const [frames] = await Promise.all([
      through(readStored(source, { codec: 'raw', onWarning: (warning) => warnings.push(warning) })),
      writeFile(at('pipe'), readFileSync(videos['narrow pixels'])),
    ]);
    expect(frames).toHaveLength(FILM.frames);
    expect(warnings).toContainEqual(expect.stringContaining('has non-square pixels'));
  });
});

describe('a range far into a video', () => {
  const long = (name, ...words) => {
    const uneven = ['-vf', 'select=mod(n\\,7)', '-vsync', 'vfr', '-g', '12'];
    ffmpeg('-f', 'lavfi', '-i', 'testsrc2=size=48x32:rate=30000/6001:d=90', ...uneven, ...words, at(name));
    return at(name);
  };
  const trimmed = () =>
    ffmpeg('-ss', '3.3', '-i', long('whole.mp4'), '-c', 'copy', at('edited.mp4')) && at('edited.mp4');

  it.each([
    ['B-frames', true, () => long('long.mp4')],
    ['open groups', true, () => long('open.mkv', '-x264-params', 'open-gop=1')],
    ['an edit list', true, trimmed],
    ['no index', false, () => long('long.ts')],
    ['packets that may be no frame', false, () => long('long.webm', '-c:v', 'libvpx')],
  ])('with %s has the numbers, times and pixels of a reading from the start', async (_, sought, make) => {
    const path = make();
    const all = await read(path);
    const reached = [];
    const options = { codec: 'raw', onProgress: (fraction) => reached.push(fraction) };
    const part = await through(readStored({ kind: 'media', path, start: 70.5, end: 73 }, options));
    const brief = ({ index, time, bytes, pixels }) => [index, time, Buffer.from(bytes ?? pixels).toString('base64')];
    expect(part.map(brief)).toEqual(all.filter(({ time }) => time >= 70.5 && time < 73).map(brief));
    expect(reached.length === part.length).toBe(sought);
    expect((await frameTimes(path, 99, {}))?.length).toBe(sought ? all.length : undefined);
  });

  it('says the same of a range past the end, or in a file that is cut off', async () => {
    const path = long('cut.mkv');
    const readFrom = async (start) => {
      const numbers = [];
      const reading = async () => {
        for await (const { index } of readStored({ kind: 'media', path, start }, { codec: 'raw' })) numbers.push(index);
      };
      return { message: await reading().catch(({ message }) => message), numbers };
    };
    expect((await readFrom(200)).message).toBe('it has no frame from 200 s on');
    write(path, readFileSync(path).subarray(0, -2500));
    const [all, part] = [await readFrom(0), await readFrom(40)];
    expect(all.message).toContain('cut off');
    expect(part).toEqual({ message: all.message, numbers: all.numbers.slice(part.numbers[0]) });
  });
});

describe('an image', () => {
  const firstOf = async (path) => (await read(path))[0];

  it.each([
    ...Object.keys(colour).map((kind) => [kind, colour[kind], colour.clean]),
    ...Object.keys(grey).map((kind) => [kind, grey[kind], grey['clean grey']]),
  ])('gives the pixels of the clean file: %s', async (kind, path, reference) => {
    const frame = await firstOf(path);
    expect(frame).toMatchObject({ width: FILM.width, height: FILM.height, format: 'rgb24' });
    // Inks can't make every colour.
    const allowed = kind.startsWith('CMYK') ? 8 : /JPEG|EXIF/.test(kind) ? 1 : 0.01;
    expect(meanGap(frame.pixels, (await firstOf(reference)).pixels)).toBeLessThan(allowed);
  });

  it.each(['white-is-zero TIFF', 'palette TIFF'])(
    'as a radar scene has the brightness that it shows: %s',
    async (kind) => {
      const samples = async (path) => (await through(readStrips(path))).flatMap((strip) => [...strip.samples]);
      expect(meanGap(await samples(grey[kind]), await samples(grey['clean grey']))).toBeLessThan(0.01);
    },
  );

  it.each([
    ['12 bits in 16', Uint16Array, 2000, 20],
    ['decibels', Float32Array, -30, 0.25],
    ['32-bit counts', Uint32Array, 1e6, 1000],
  ])('of %s is stretched from black to white', async (_, Kind, first, step) => {
    const ramp = Kind.from({ length: 100 }, (_, i) => first + step * i);
    const { pixels } = await firstOf(write(at('ramp.tif'), tiffOf(ramp, 10, 10)));
    expect([pixels[0], pixels[3 * 50], pixels[3 * 99]]).toEqual([0, expect.closeTo(128, -1), 255]);
  });

  it.each(readdirSync(`${ROOT}/test/samples/rasters`))('rises with the values of %s', async (name) => {
    // Along a row they rise by 3 a pixel, from 8.
    const { pixels, width } = await firstOf(`${ROOT}/test/samples/rasters/${name}`);
    const row = Array.from({ length: width }, (_, x) => pixels[3 * (width + x)]);
    expect(row).toEqual(row.toSorted((a, b) => a - b));
    expect(row.at(-1)).toBeGreaterThan(row[0]);
  });

  it('in HEIC is refused by name', async () => {
    await expect(read(write(at('phone.heic'), '\0\0\0\x18ftypheic\0\0\0\0mif1heic'))).rejects.toThrow('HEIC');
  });
});

describe.each(NAMES)('the name "%s"', (name) => {
  it.each(['mp4', 'gif', 'png', 'bmp', 'tga'])('opens that .%s, and no other', async (extension) => {
    const plain = at(`named.${extension}`);
    const frames = /mp4|gif/.test(extension) ? 2 : 1;
    if (!existsSync(plain)) ffmpeg('-i', videos.clean, '-frames:v', String(frames), plain);
    for (const other of ['a0*?{b}', 'a1*?{b}', `my${'0'.repeat(20)}`]) write(at(`${other}.${extension}`), 'another');
    copyFileSync(plain, at(`${name}.${extension}`));
    expect(await read(at(`${name}.${extension}`))).toHaveLength(frames);
  });
});

it.runIf(process.platform === 'linux')('a name in another encoding says so', async () => {
  writeFileSync(Buffer.from(at('caf\xe9.png'), 'latin1'), readFileSync(colour.clean));
  const name = readdirSync(at()).find((own) => own.startsWith('caf'));
  await expect(read(at(name))).rejects.toThrow('not valid UTF-8');
});

const formats = join(process.env.FRAMESIFT_DATA ?? join(ROOT, '../shared/data'), 'formats');

describe.skipIf(!existsSync(formats))("other people's test images", () => {
  it('each give a picture and a radar scene of one size, and the same pixels in any encoding', async () => {
    const names = readdirSync(formats, { recursive: true }).filter((name) => /\.(png|jpg|tiff?)$/.test(name));
    const byContent = new Map();
    for (const name of names) {
      const [{ width, height, pixels }] = await read(join(formats, name));
      const last = (await through(readStrips(join(formats, name)))).at(-1);
      expect([last.width, last.top + last.height], name).toEqual([width, height]);
      if (width > 9) expect(new Set(pixels).size, name).toBeGreaterThan(1);
      const content =
        /-([0-9a-f]{8})\.tiff$/.exec(name)?.[1] ??
        name.replace(/(bas|s\d\d)i|_zstd|Motorola/, (_, kind) => (kind ? `${kind}n` : ''));
      expect(meanGap(pixels, byContent.get(content) ?? pixels), name).toBe(0);
      byContent.set(content, pixels);
    }
    expect(byContent.size).toBeLessThan(names.length - 20);
  });
});
