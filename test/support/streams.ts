// A short stream for each pipeline. The stored checkpoints were taken in these, so they must not change.
import { fileURLToPath } from 'node:url';
import { cut } from '../../bench/speckle.js';
import { loadModel } from '../../src/index.js';
import { serviceFor } from './partition.js';
import { harbour } from './radar.js';
import { film, scene, shotsOf } from './synthetic.js';
import { walker, yard } from './yard.js';

const stored = (name) => loadModel(fileURLToPath(new URL(`../samples/${name}-v1.fsm`, import.meta.url)));

export const raw = ({ width, height, pixels }, headers = {}) => ({
  value: pixels,
  headers: { type: 'gray', width: String(width), height: String(height), ...headers },
});

export const rawStrip = ({ samples, width, height }) =>
  raw({ width, height, pixels: new Uint8Array(samples.slice().buffer) }, { type: 'float32' });

const frames = shotsOf(9, 10).map((frame) => raw(frame));
const [wall, door] = [scene(3), scene(4)];
/** Its right third pans. The rest stands still, but changes once, in frame 7. */
const stillScene = film(14, (x, y, t) => (x >= 64 ? door(x + 3 * t, y) : wall(x + (t < 7 ? 0 : 200), y)));
const narrow = ({ samples, ...strip }) => ({
  ...strip,
  width: 50,
  samples: samples.filter((_, i) => i % 200 >= 28 && i % 200 < 78),
});

export const CASES = {
  index: { messages: frames, service: async () => serviceFor('index', await stored('model')) },
  held: {
    messages: stillScene.map((frame) => raw(frame)),
    service: async () =>
      serviceFor(
        'index',
        await stored('model'),
        'features.step=8',
        'shots.detect=false',
        'shots.maxFrames=10',
        'output.thumbnails=false',
      ),
  },
  segment: {
    messages: frames,
    service: async () =>
      serviceFor(
        'segment',
        await stored('model'),
        'resize.maxPixels=1500',
        'superpixels.spacing=4',
        'segmenter.nodes=50',
        'segmenter.delay=2',
      ),
  },
  levels: {
    messages: frames,
    service: async () =>
      serviceFor(
        'segment',
        await stored('model'),
        'resize.maxPixels=1500',
        'segmenter.method=regularized-quantization',
        'segmenter.mu=100',
        'segmenter.ids=levels',
      ),
  },
  watch: {
    messages: yard(36, { things: [walker(6, 28, (t) => [14 + 6 * t, 60])] }).map((frame) =>
      raw(frame, { time: String(frame.time) }),
    ),
    service: async () =>
      serviceFor(
        'watch',
        await stored('model'),
        'background.maxPixels=4800',
        'output.index=true',
        'clips.folder=unused',
        'clips.maxPixels=100',
      ),
  },
  sar: {
    messages: cut(narrow(harbour()), 32).map(rawStrip),
    service: async () => serviceFor('sar', await stored('discriminator'), 'regions.rows=64', 'regions.delay=64'),
  },
};
