import { readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { InputError, readFrames } from '../../src/index.js';
import { byteReader } from '../../src/io/media/byte-reader.js';
import { listInputs } from '../../src/io/media/inputs.js';
import { readNut } from '../../src/io/media/nut.js';
import { encodeImage, ffmpeg, temporaryFolder, write } from '../support/files.js';
import { picture, through } from '../support/synthetic.js';

const at = temporaryFolder();
const read = (path) => through(readFrames(path));

function video(name, ...words) {
  ffmpeg('-f', 'lavfi', '-i', 'testsrc2=size=160x120:rate=10', '-frames:v', '30', ...words, `file:${at(name)}`);
  return at(name);
}

describe('video', () => {
  it.each(['a.mp4', 'a.mkv', 'a.avi', 'a.ts', 'a.mov', 'a.gif', '-é: 100%d.mp4'])(
    '%s gives every frame once',
    async (name) => {
      const frames = await read(video(name));
      expect(frames.map(({ index }) => index)).toEqual([...Array(30).keys()]);
      expect(frames[29].time - frames[0].time).toBeCloseTo(2.9, 3);
      expect(frames[0]).toMatchObject({ width: 160, height: 120, format: 'yuv420p' });
    },
  );

  it("keeps a variable rate's own times, and pads nothing", async () => {
    const frames = await read(video('vfr.mkv', '-vf', 'select=not(between(n\\,2\\,20))', '-vsync', 'vfr'));
    expect(frames).toHaveLength(30);
    expect(frames.slice(0, 4).map(({ time }) => time)).toEqual([0, 0.1, 2.1, 2.2]);
  });

  it.each(['1x1', '33x17'])('gives the exact pixels of %s frames', async (size) => {
    const path = video(`${size}.nut`, '-vf', `scale=${size},setsar=1`, '-c:v', 'ffv1', '-pix_fmt', 'yuv420p');
    const wanted = ffmpeg('-i', path, '-f', 'rawvideo', '-');
    expect(Buffer.concat((await read(path)).map(({ pixels }) => pixels)).equals(wanted)).toBe(true);
  });

  it('is read the same however the pipe cuts it, elided bytes included', async () => {
    const samples = Buffer.from([0, 0, 1, 7, 0, 0, 1, 0xb6, 0xff, 0xfb, 3, 4, 9, 9, 9, 9]);
    const input = ['-f', 'rawvideo', '-pix_fmt', 'gray', '-s', '2x2', '-r', '4', '-i', write(at('tiny.raw'), samples)];
    const nut = ffmpeg(...input, '-c:v', 'rawvideo', '-f', 'nut', '-');
    const check = fc.asyncProperty(fc.integer({ min: 1, max: 60 }), async (size) => {
      async function* chunks() {
        for (let i = 0; i < nut.length; i += size) yield Uint8Array.from(nut.subarray(i, i + size));
      }
      const packets = await through(readNut(byteReader(chunks())));
      expect(packets.map(({ time }) => time)).toEqual([0, 0.25, 0.5, 0.75]);
      expect(Buffer.concat(packets.map(({ bytes }) => bytes))).toEqual(samples);
    });
    await fc.assert(check);
  });

  it.each([['cut.avi'], ['cut.mkv'], ['cut.mp4', '-movflags', '+faststart'], ['cut.ts']])(
    '%s, cut off, gives what it has and then an error',
    async (name, ...words) => {
      const whole = readFileSync(video(name, '-c:v', 'mpeg4', '-q:v', '2', ...words));
      const frames = [];
      const reading = async () => {
        for await (const frame of readFrames(write(at(name), whole.subarray(0, Math.floor(whole.length * 0.6)))))
          frames.push(frame);
      };
      await expect(reading()).rejects.toThrow(/cut off/);
      expect(frames.length).toBeGreaterThan(10);
    },
  );

  it('reads a URL, and keeps its password out of errors', async () => {
    const bytes = readFileSync(video('served.mkv'));
    const server = createServer((request, response) =>
      request.url === '/a.mkv' ? response.end(bytes) : response.writeHead(404).end(),
    );
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close());
    const base = `http://user:secret@127.0.0.1:${server.address().port}`;
    expect(await read(`${base}/a.mkv`)).toHaveLength(30);
    const { message } = await read(`${base}/b.mkv`).catch((error) => error);
    expect(message).toContain('404');
    expect(message).not.toContain('secret');
  });
});

describe('a bad input names its cause', () => {
  it.each([
    ['no such file', () => at('missing.mp4')],
    ['the file is empty', () => write(at('empty.mp4'), '')],
    ['not a video or image', () => write(at('notes.txt'), 'Words that ffmpeg would gladly draw.\n'.repeat(300))],
    [
      'not a video or image',
      () => write(at('list.avi'), `ffconcat version 1.0\nfile ${video('other.avi').split('/').at(-1)}\n`),
    ],
    ['not a video or image', () => write(at('words.jpg'), 'Not a picture.\n'.repeat(300))],
    ['not a video or image', () => write(at('words.mp4'), 'Not a film.\n'.repeat(300))],
    ['no index', () => write(at('unfinished.mp4'), readFileSync(video('whole.mp4')).subarray(0, 3000))],
    ['no video track', () => ffmpeg('-f', 'lavfi', '-i', 'sine=d=1', at('sound.wav')) && at('sound.wav')],
    [
      'cut off or damaged',
      async () =>
        write(
          at('cut.jpg'),
          (
            await encodeImage(
              picture((x, y) => (x * y) % 256),
              'jpeg',
            )
          ).subarray(0, 700),
        ),
    ],
  ])('%s (%#)', async (cause, make) => {
    const path = await make();
    const error = await read(path).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(new RegExp(`^${path}: .*${cause}.*$`));
  });
});

describe('an image', () => {
  const create = (channels, background) => sharp({ create: { width: 4, height: 2, channels, background } });

  it.each([
    ['turned by EXIF', () => create(3, '#808080').withMetadata({ orientation: 6 }).jpeg(), 2, 128],
    ['of 16 bits', () => create(3, '#808080').toColourspace('grey16').png(), 4, 128],
    ['with transparency', () => create(4, '#00000000').png(), 4, 255],
  ])('%s is upright 8-bit RGB, whatever its name', async (_, make, width, level) => {
    const [frame] = await read(write(at('picture.dat'), await make().toBuffer()));
    expect(frame).toMatchObject({ width, height: 8 / width, format: 'rgb24', index: 0 });
    expect([...frame.pixels]).toEqual(new Array(24).fill(level));
  });
});

describe('inputs', () => {
  for (const name of ['10.jpg', '2.JPG', 'sub/c.mp4', '.DS_Store', 'Thumbs.db', '._2.jpg'])
    write(at('folder', name), '');
  symlinkSync(at('folder'), at('folder', 'sub', 'loop'));

  it('a folder is its media, in natural order, each once', async () => {
    const inputs = await listInputs([at('folder'), at('folder', '2.JPG')], { fps: 25 });
    expect(inputs.map(({ stream }) => stream)).toEqual(
      ['2.JPG', '10.jpg', 'sub/c.mp4'].map((name) => at('folder', name)),
    );
  });

  it('a sequence is one stream', async () => {
    const [{ stream, source }] = await listInputs([at('folder')], { sequence: true, fps: 5 });
    expect([stream, source.paths]).toEqual([at('folder'), [at('folder', '2.JPG'), at('folder', '10.jpg')]]);
  });

  it("a file's ranges are its epochs", async () => {
    const inputs = await listInputs([write(at('parts.csv'), 'path,start\na.mp4,0\nb.mp4,\na.mp4,2\na.mp4,2')], {
      fps: 25,
    });
    expect(inputs.map(({ epoch }) => epoch)).toEqual([0, 0, 1]);
  });
});
