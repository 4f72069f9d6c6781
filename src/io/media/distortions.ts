// Ways to spoil a picture, after those of Hendrycks and Dietterich 2019. The strengths are ours, and so are the
// kinds: ten of their fifteen corruptions, without snow, frost, glass, zoom and elastic warps.
import type { Sharp } from 'sharp';
import { normal, type Random } from '../../methods/maths/random.js';
import type { Picture } from '../../methods/picture/frame.js';
import { valueAt } from '../../methods/picture/resize.js';
import { decodeImage } from './decode-image.js';
import { loadSharp } from './image.js';

/** Takes and gives `rgb24`. */
type Distortion = (picture: Picture, strength: number, random: Random) => Picture | Promise<Picture>;

const WHITE = 255;

function eachLevel(picture: Picture, change: (level: number, at: number) => number): Picture {
  const levels = new Uint8ClampedArray(picture.pixels.length);
  for (let at = 0; at < levels.length; at++) levels[at] = change(picture.pixels[at], at);
  return { ...picture, pixels: new Uint8Array(levels.buffer) };
}

async function opened({ pixels, width, height }: Picture): Promise<Sharp> {
  return (await loadSharp())(pixels, { raw: { width, height, channels: 3 } });
}

async function bySharp(picture: Picture, change: (image: Sharp) => Sharp): Promise<Picture> {
  const { data, info } = await change(await opened(picture))
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, format: 'rgb24', pixels: data };
}

/** Turns and magnifies it about its middle, and moves it left. The edges repeat. */
function warped(picture: Picture, { degrees = 0, zoom = 1, shift = 0 }): Picture {
  const { width, height, pixels } = picture;
  const [cosine, sine] = [Math.cos, Math.sin].map((of) => of((degrees * Math.PI) / 180) / zoom);
  const planes = [0, 1, 2].map((channel) => ({
    values: new Float32Array(width * height).map((_, i) => pixels[3 * i + channel]),
    rows: height,
    columns: width,
  }));
  return eachLevel(picture, (_, at) => {
    const x = (Math.floor(at / 3) % width) - width / 2;
    const y = Math.floor(at / 3 / width) - height / 2;
    return valueAt(planes[at % 3], width / 2 + cosine * x - sine * y + shift, height / 2 + sine * x + cosine * y);
  });
}

const noisy = (picture: Picture, deviation: number, random: Random): Picture =>
  eachLevel(picture, (level) => level + deviation * normal(random));

/** The strength is a severity from 1 to 5. */
export const CORRUPTIONS: Readonly<Record<string, Distortion>> = {
  'gaussian noise': (picture, severity, random) => noisy(picture, 6 * severity, random),
  'shot noise': (picture, severity, random) =>
    eachLevel(picture, (level) => level + 0.6 * severity * Math.sqrt(level) * normal(random)),
  'impulse noise': (picture, severity, random) =>
    eachLevel(picture, (level) => (random() < 0.01 * severity ? WHITE * Math.round(random()) : level)),
  blur: (picture, severity) => bySharp(picture, (image) => image.blur(0.6 * severity)),
  'motion blur'(picture, severity) {
    const width = 2 * severity + 1;
    const kernel = [0, 1, 0].flatMap((weight) => new Array<number>(width).fill(weight));
    return bySharp(picture, (image) => image.convolve({ width, height: 3, kernel }));
  },
  // Thickest at the top, which is usually farthest.
  fog: (picture, severity) =>
    eachLevel(picture, (level, at) => level + 0.18 * severity * (1 - at / picture.pixels.length / 2) * (WHITE - level)),
  brightness: (picture, severity) => eachLevel(picture, (level) => level + 25 * severity),
  contrast: (picture, severity) => eachLevel(picture, (level) => WHITE / 2 + (level - WHITE / 2) * 0.6 ** severity),
  async pixelation(picture, severity) {
    const [width, height] = [picture.width, picture.height].map((side) => Math.ceil(side / (1 + severity / 2)));
    const small = await bySharp(picture, (image) => image.resize(width, height, { fit: 'fill' }));
    return bySharp(small, (image) => image.resize(picture.width, picture.height, { fit: 'fill', kernel: 'nearest' }));
  },
  jpeg: async (picture, severity) =>
    decodeImage(await (await opened(picture)).jpeg({ quality: Math.round(40 * 0.65 ** (severity - 1)) }).toBuffer()),
};

/** The strength is a frame's number in a sequence, from 1. Each frame is a slight change from the last. */
export const PERTURBATIONS: Readonly<Record<string, Distortion>> = {
  noise: (picture, _frame, random) => noisy(picture, 4, random),
  brightness: (picture, frame) => eachLevel(picture, (level) => level + 6 * frame),
  shift: (picture, frame) => warped(picture, { shift: frame }),
  rotation: (picture, frame) => warped(picture, { degrees: frame }),
  zoom: (picture, frame) => warped(picture, { zoom: 1.02 ** frame }),
};
