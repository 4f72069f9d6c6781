import { once } from 'node:events';
import { readFileSync, truncateSync } from 'node:fs';
import { createServer } from 'node:http';
import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readFrames, readStrips } from '../../src/index.js';
import { readConfigFile } from '../../src/io/config-file.js';
import { readManifest } from '../../src/io/manifest.js';
import { boxesIn } from '../../src/io/media/fragments.js';
import { readArea } from '../../src/io/raster/read-area.js';
import { tiffOf } from '../support/everyday.js';
import { ffmpeg, temporaryFolder, write } from '../support/files.js';
import { npyOf } from '../support/radar.js';
import { through } from '../support/synthetic.js';

const at = temporaryFolder();
const MIB = 2 ** 20;
const firstFrame = (path) => through(readFrames(path));
const firstStrip = async (path) => {
  for await (const strip of readStrips(path)) return strip;
};
const video = (name, ...words) =>
  ffmpeg('-f', 'lavfi', '-i', 'color=s=64x48', '-frames:v', '2', ...words, at(name)) && at(name);

/** The rest of it takes no room on the disk. */
function sparse(name, content, size) {
  truncateSync(write(at(name), content), size);
  return at(name);
}

async function jpegThatClaims(side) {
  const bytes = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'red' } })
    .jpeg()
    .toBuffer();
  const frame = bytes.indexOf(Buffer.of(0xff, 0xc0));
  bytes.writeUInt16BE(side, frame + 5);
  bytes.writeUInt16BE(side, frame + 7);
  return bytes;
}

function withTracks(count) {
  const [movie] = boxesIn(readFileSync(video('one.mp4'))).filter(({ type }) => type === 'moov');
  const track = boxesIn(movie.bytes.subarray(8)).find(({ type }) => type === 'trak');
  const longer = Buffer.concat([movie.bytes, ...new Array(count - 1).fill(track.bytes)]);
  longer.writeUInt32BE(longer.length);
  return write(at('many.mp4'), Buffer.concat([readFileSync(at('one.mp4')).subarray(0, -movie.bytes.length), longer]));
}

const claiming = (width, height, tags) =>
  tiffOf(new Uint16Array(4), 2, 2, { 256: [width], 257: [height], 278: [height], ...tags });
const laughs = Array.from({ length: 12 }, (_, i) => `a${i}: &a${i} [${new Array(9).fill(i ? `*a${i - 1}` : 0)}]`).join(
  '\n',
);

describe('what is over a limit is refused before its memory is taken', () => {
  it.each([
    [
      'an image',
      firstFrame,
      async () => write(at('huge.jpg'), await jpegThatClaims(60_000)),
      'more than 268435456 pixels',
    ],
    ['an image as a scene', firstStrip, () => at('huge.jpg'), 'more than 268435456 pixels'],
    [
      'a large file',
      firstFrame,
      () => sparse('scene.tif', claiming(25_000, 17_000), 900 * MIB),
      'more than 268435456 pixels',
    ],
    ['a file of 3 GiB', firstFrame, () => sparse('padded.tif', claiming(2, 2), 3072 * MIB), 'larger than 2047 MiB'],
    [
      'float64 pixels',
      firstFrame,
      () => write(at('f.tif'), claiming(20_000, 20_000, { 258: [64], 339: [3] })),
      'more than 268435456 pixels',
    ],
    [
      'a frame',
      firstFrame,
      () => write(at('huge.y4m'), 'YUV4MPEG2 W30000 H30000 F25:1 C420\nFRAME\nabc'),
      'more than 268435456 pixels',
    ],
    [
      'a frame that is stretched',
      firstFrame,
      () => video('far.mkv', '-s', '2048x2048', '-vf', 'setsar=99', '-preset', 'ultrafast'),
      'more than 268435456 pixels',
    ],
    ['tracks', firstFrame, () => withTracks(1001), 'more than 1000 tracks'],
    ['a scene', firstStrip, () => write(at('vast.tif'), claiming(200_000, 200_000)), 'more than 17179869184 pixels'],
    [
      'a row',
      firstStrip,
      () => write(at('wide.npy'), npyOf('<f4', [99, 2 ** 27, 2], new Float32Array(1))),
      'width must be from 1 to 262144',
    ],
    ['bands', firstStrip, () => write(at('bands.tif'), claiming(2, 2, { 277: [5000] })), 'bands must be from 1 to 64'],
    [
      'a block',
      firstStrip,
      () => write(at('block.tif'), claiming(100_000, 100_000, { 259: [8] })),
      'blocks are too large',
    ],
    ['a manifest', readManifest, () => sparse('huge.csv', 'path\n', 300 * MIB), 'larger than 256 MiB'],
    ['a config', readConfigFile, () => sparse('huge.yaml', 'a: 1\n', 17 * MIB), 'larger than 16 MiB'],
    ['a config with no end', readConfigFile, () => '/dev/zero', 'larger than 16 MiB'],
    [
      'nesting',
      readConfigFile,
      () => write(at('deep.yaml'), `a: ${'['.repeat(40)}${']'.repeat(40)}`),
      'more than 32 levels',
    ],
    [
      'nesting beyond the stack',
      readConfigFile,
      () => write(at('deeper.yaml'), `a: ${'['.repeat(9000)}${']'.repeat(9000)}`),
      'more than 32 levels',
    ],
    ['a config inside itself', readConfigFile, () => write(at('loop.yaml'), 'a: &a {b: *a}'), 'more than 32 levels'],
    ['aliases', readConfigFile, () => write(at('laughs.yaml'), laughs), 'alias'],
    [
      "a mask's nesting",
      readArea,
      () => write(at('deep.geojson'), `${'{"geometry":'.repeat(9000)}1${'}'.repeat(9000)}`),
      'more than 32 levels',
    ],
  ])('%s', async (_, read, make, message) => {
    const path = await make();
    const before = process.resourceUsage().maxRSS;
    await expect(read(path)).rejects.toThrow(message);
    expect(1024 * (process.resourceUsage().maxRSS - before)).toBeLessThan(100 * MIB);
  });

  it('a block that unpacks to more than it holds', async () => {
    const bomb = tiffOf(new Uint8Array(4), 2, 2, { 259: [8] }, deflateSync(Buffer.alloc(70 * MIB), { level: 1 }));
    await expect(firstStrip(write(at('bomb.tif'), bomb))).rejects.toThrow('is damaged');
  });
});

describe('real use is under the limits', () => {
  it('8K video', async () => {
    const [frame] = await firstFrame(
      video('8k.avi', '-s', '8192x4320', '-aspect', '8192:4320', '-frames:v', '1', '-c:v', 'mjpeg'),
    );
    expect([frame.width, frame.height]).toEqual([8192, 4320]);
  });

  it('a whole Sentinel-1 scene', async () => {
    const path = sparse('s1.tif', claiming(26_000, 17_000), 8 + 2 * 26_000 * 17_000);
    expect(await firstStrip(path)).toMatchObject({ width: 26_000, sceneHeight: 17_000 });
  });

  it('a thousand cameras that share their rules', async () => {
    const others = Array.from({ length: 999 }, (_, i) => `  c${i + 1}: {<<: *usual, url: c${i + 1}.mp4}`);
    const text = ['cameras:', '  c0: &usual {url: c0.mp4, rules: {any: {minArea: 9}}}', ...others].join('\n');
    const { cameras } = await readConfigFile(write(at('fleet.yaml'), text));
    expect(cameras.c999).toEqual({ url: 'c999.mp4', rules: { any: { minArea: 9 } } });
  });
});

describe('a file that names another file or a URL', () => {
  const playlist = (target) => `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${target}\n#EXT-X-ENDLIST\n`;
  const dash = (target) =>
    '<?xml version="1.0"?><MPD xmlns="urn:mpeg:dash:schema:mpd:2011" profiles="urn:mpeg:dash:profile:isoff-on-demand:2011" ' +
    'type="static" mediaPresentationDuration="PT1S"><Period><AdaptationSet contentType="video" mimeType="video/mp4">' +
    `<Representation id="0" bandwidth="1"><BaseURL>${target}</BaseURL></Representation></AdaptationSet></Period></MPD>`;
  const drawing = (target) =>
    `<svg xmlns="http://www.w3.org/2000/svg" width="64" height="48"><image href="${target}"/></svg>`;

  it.each([
    ['list.m3u8', playlist],
    ['list.mp4', playlist],
    ['list.bmp', playlist],
    ['list%d.gif', playlist],
    ['list.mpd', dash],
    ['list.ffconcat', (target) => `ffconcat version 1.0\nfile '${target}'\n`],
    ['drawing.svg', drawing],
    ['drawing.png', drawing],
  ])('is refused, and opens neither: %s', async (name, contentFor) => {
    let requests = 0;
    const server = createServer((_, response) => response.end(String(requests++))).listen(0, '127.0.0.1');
    onTestFinished(() => server.close());
    await once(server, 'listening');
    video('other.ts');
    for (const target of ['other.ts', `http://127.0.0.1:${server.address().port}/other.ts`]) {
      const frames = readFrames(write(at(name), contentFor(target)), { sound: true });
      await expect(frames.next()).rejects.toThrow(at(name));
    }
    expect(requests).toBe(0);
  });
});
