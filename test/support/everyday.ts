// One short film and one picture, saved in the ways that people have them.
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { ffmpeg, write } from './files.js';
import { picture, scene } from './synthetic.js';

export const FILM = { width: 128, height: 96, frames: 16, cut: 8 };
export const NAMES = ['with spaces', 'àccénts 日本', 'a:colon', '100%', 'my%20d', 'a%d*?{b}', '-dash'];
const H264 = '-c:v libx264 -preset ultrafast -qp 4';

/** A tinted landscape, moved `shift` pixels. */
export function view(seed, shift = 0) {
  const [level, tint] = [scene(seed), scene(seed + 50)];
  const { pixels } = picture((x, y) => 40 + 0.7 * level(x + shift, y), FILM.width, FILM.height);
  return Uint8Array.from(
    Uint8ClampedArray.from({ length: 3 * pixels.length }, (_, i) => {
      const at = Math.floor(i / 3);
      return pixels[at] + 0.1 * ((i % 3) - 1) * (tint((at % FILM.width) / 4, at / FILM.width / 4) - 128);
    }),
  );
}

/** Two shots at 10 frames a second. Returns the path of each kind of file. */
export function everydayVideos(folder) {
  mkdirSync(folder, { recursive: true });
  const frames = Array.from({ length: FILM.frames }, (_, t) => view(t < FILM.cut ? 1 : 2, t));
  const raw = write(join(folder, '.frames'), Buffer.concat(frames));
  const source = ['-f', 'rawvideo', '-pix_fmt', 'rgb24', '-s', `${FILM.width}x${FILM.height}`, '-r', '10', '-i', raw];
  const convert = (name, inputs, words) => {
    ffmpeg(...inputs, ...words.split(' '), `file:${join(folder, name)}`);
    return join(folder, name);
  };
  const make = (name, words, ...more) => convert(name, [...source, ...more], `-pix_fmt yuv420p ${words}`);
  const turned = (name, filters) => {
    const stored = make(`.${name}`, `-vf ${filters} ${H264}`);
    return ffmpeg('-h', 'long').includes('-display_rotation')
      ? convert(name, ['-display_rotation', '90', '-i', stored], '-c copy')
      : convert(name, ['-i', stored], '-c copy -metadata:s:v rotate=90');
  };
  const cover = make('.cover.jpg', '-frames:v 1 -vf negate -pix_fmt yuvj420p');
  const halves = [
    make('.first.ts', `-frames:v 4 ${H264}`),
    make('.second.ts', `-vf trim=start_frame=4,scale=192:144 ${H264}`),
  ];
  const hdr = (curve) =>
    `-vf format=yuv420p,zscale=tin=bt709:pin=bt709:min=470bg:rin=tv:t=${curve}:p=bt2020:m=2020_ncl:npl=203 ` +
    `-pix_fmt yuv420p10le -color_trc ${curve} -color_primaries bt2020 -colorspace bt2020nc ${H264}`;
  const videos = {
    clean: make('clean.mp4', H264),
    MOV: make('upper.MOV', H264),
    MKV: make('plain.mkv', H264),
    WebM: make('plain.webm', '-c:v libvpx -qmax 4 -b:v 9M'),
    AVI: make('plain.avi', '-c:v mpeg4 -q:v 1'),
    TS: make('plain.ts', H264),
    GIF: make('my%20d.gif', '-pix_fmt pal8 -vf split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=none'),
    rotated: turned('rotated.mp4', 'transpose=1'),
    'variable rate': make('variable.mkv', `-vf setpts=PTS+gte(N\\,12)/TB -vsync vfr ${H264}`),
    'wide pixels': make('wide.mp4', `-vf scale=96:96,setsar=4/3 ${H264}`),
    'narrow pixels': make('narrow.mkv', `-vf scale=160:96,setsar=4/5 ${H264}`),
    'rotated wide pixels': turned('rotated-wide.mp4', 'scale=96:96,setsar=4/3,transpose=1'),
    // Each second field is from a little later, which a frame shows as combing.
    interlaced: make(
      'interlaced.ts',
      `-vf split[a][b];[b]crop=iw-8:ih:8:0,pad=iw+8:ih[c];[a][c]blend=all_expr=if(mod(Y\\,2)\\,B\\,A),setfield=tff -flags +ilme+ildct ${H264}`,
    ),
    '10-bit': make('ten.mkv', `-pix_fmt yuv422p10le ${H264}`),
    'HDR in PQ': make('pq.mp4', hdr('smpte2084')),
    'HDR in HLG': make('hlg.mov', hdr('arib-std-b67')),
    'full range': make('full.mkv', '-vf scale=out_range=pc -color_range pc -c:v ffv1'),
    'odd size': make('odd.mkv', '-vf scale=129:97 -c:v ffv1'),
    'size change': write(join(folder, 'joined.ts'), Buffer.concat(halves.map((path) => readFileSync(path)))),
    'cover art': make('cover.mp4', `-map 1 -map 0 ${H264} -c:v:0 copy -disposition:v:0 attached_pic`, '-i', cover),
    sound: make('sound.mp4', `${H264} -c:a aac`, '-f', 'lavfi', '-i', 'sine=d=1.6'),
  };
  const song = convert(
    '.song.mp4',
    ['-f', 'lavfi', '-i', 'sine=d=1', '-i', cover],
    '-map 0 -map 1 -c:v copy -disposition:v attached_pic',
  );
  rmSync(raw);
  return { videos, song };
}

/** A little-endian TIFF of one strip. `tags` has further tags by number, or replaces these. */
export function tiffOf(samples, width, height, tags = {}, data = Buffer.from(samples.buffer)) {
  const bands = Math.max(1, Math.floor(samples.length / (width * height)));
  const format = { F: 3, I: 2, U: 1 }[samples.constructor.name[0]];
  const all = {
    ...{ 256: [width], 257: [height], 258: new Array(bands).fill(8 * samples.BYTES_PER_ELEMENT), 259: [1] },
    ...{ 262: [bands < 3 ? 1 : 2], 273: [8], 277: [bands], 278: [height], 279: [data.length] },
    ...{ 339: new Array(bands).fill(format), ...tags },
  };
  const entries = Object.entries(all);
  const directory = Buffer.alloc(6 + 12 * entries.length);
  const lists = [];
  const start = 8 + data.length + (data.length % 2);
  let end = start + directory.length;
  directory.writeUInt16LE(entries.length);
  for (const [i, [tag, values]] of entries.entries()) {
    const long = values.some((value) => value > 65_535);
    const list = Buffer.from((long ? Uint32Array : Uint16Array).from(values).buffer);
    directory.writeUInt16LE(Number(tag), 2 + 12 * i);
    directory.writeUInt16LE(long ? 4 : 3, 4 + 12 * i);
    directory.writeUInt32LE(values.length, 6 + 12 * i);
    if (list.length <= 4) list.copy(directory, 10 + 12 * i);
    else {
      directory.writeUInt32LE(end, 10 + 12 * i);
      lists.push(list);
      end += list.length;
    }
  }
  const header = Buffer.from('II*\0\0\0\0\0', 'latin1');
  header.writeUInt32LE(start, 4);
  return Buffer.concat([Buffer.concat([header, data], start), directory, ...lists]);
}

/** Each shows `view(1)`. Those in `grey` show its green band. */
export async function everydayImages(folder) {
  const { width, height } = FILM;
  const rgb = view(1);
  const green = rgb.filter((_, i) => i % 3 === 1);
  const image = (pixels = rgb, channels = 3) => sharp(pixels, { raw: { width, height, channels } });
  const save = async (name, made) => write(join(folder, name), Buffer.isBuffer(made) ? made : await made.toBuffer());
  const tiff = (name, samples, tags) => save(name, tiffOf(samples, width, height, tags));
  const fine = { quality: 100, chromaSubsampling: '4:4:4' };
  const withBand = Uint8Array.from({ length: 4 * green.length }, (_, i) => (i % 4 < 3 ? rgb[i - (i >> 2)] : i % 251));
  // Sixteen-bit colours, with the darkest last.
  const palette = Array.from({ length: 768 }, (_, i) => 257 * (255 - (i % 256)));
  const colour = {
    clean: await save('clean.png', image().png()),
    JPEG: await save('upper.JPG', image().jpeg(fine)),
    'EXIF-rotated': await save(
      'turned.jpeg',
      sharp(await image().rotate(270).png().toBuffer())
        .withMetadata({ orientation: 6 })
        .jpeg(fine),
    ),
    'CMYK JPEG': await save('cmyk.jpg', image().withIccProfile('cmyk').toColourspace('cmyk').jpeg(fine)),
    'CMYK TIFF': await save(
      'cmyk.tif',
      image().withIccProfile('cmyk').toColourspace('cmyk').tiff({ compression: 'lzw' }),
    ),
    alpha: await save('alpha.PNG', image().ensureAlpha().png()),
    '16-bit PNG': await save('deep.png', image().toColourspace('rgb16').png()),
    '16-bit TIFF': await tiff(
      'deep.TIFF',
      Uint16Array.from(rgb, (value) => 257 * value),
    ),
    WebP: await save('plain.webp', image().webp({ lossless: true })),
    'float64 TIFF': await tiff(
      'double.tif',
      Float64Array.from(rgb, (value) => value / 255),
    ),
    'four-band TIFF': await tiff('infrared.tif', withBand, { 338: [0] }),
  };
  const grey = {
    'clean grey': await save('grey.png', image(green, 1).toColourspace('b-w').png()),
    'float32 TIFF': await tiff('float.tif', Float32Array.from(green)),
    'signed TIFF': await tiff(
      'signed.tif',
      Int16Array.from(green, (value) => 257 * value - 32_768),
    ),
    'white-is-zero TIFF': await tiff(
      'negative.tif',
      green.map((value) => 255 - value),
      { 262: [0] },
    ),
    'palette TIFF': await tiff(
      'palette.tif',
      green.map((value) => 255 - value),
      { 262: [3], 320: palette },
    ),
  };
  return { colour, grey };
}

export const meanGap = (a, b) =>
  a.length === b.length ? a.reduce((sum, value, i) => sum + Math.abs(value - b[i]), 0) / a.length : Infinity;
