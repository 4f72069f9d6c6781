// Each segmenter on one 1080p frame at its full size.
import { execFileSync } from 'node:child_process';
import sharp from 'sharp';
import { partitionSlot } from '../../src/methods/partition/slot.js';
import { segmenterSlot } from '../../src/methods/segmenter/slot.js';
import { MAIN, settings } from '../command.js';
import { scratchPath } from '../data.js';
import { atMost, type Figure } from '../figure.js';
import { imageNames, imagePath } from './photographs.js';

const [WIDTH, HEIGHT] = [1920, 1080];
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';
/** These keep an object for each site. One is a baseline, and the other is not for single frames. */
const LEFT_OUT = ['koepfler', 'hiset'];

export async function* largeFrames(): AsyncGenerator<Figure> {
  const frame = scratchPath('large.png');
  await sharp(imagePath(imageNames()[0])).resize(WIDTH, HEIGHT).toFile(frame);
  const choices = [
    ...segmenterSlot.methods
      .filter(({ name }) => !LEFT_OUT.includes(name))
      .map(({ name }) => [`segmenter.method=${name}`]),
    ...partitionSlot.methods.slice(1).map(({ name }) => [`partition.method=${name}`]),
    ...['cut-pursuit', 'regularized-quantization'].map((name) => [
      `segmenter.method=${name}`,
      'segmenter.graph=pixels',
    ]),
  ];
  for (const pairs of choices) {
    const words = [
      'run',
      'segment',
      frame,
      '--out',
      scratchPath('out'),
      '--threads',
      '1',
      ...settings(`resize.maxPixels=${WIDTH * HEIGHT}`, ...pairs),
    ];
    const output = execFileSync(process.execPath, ['--import', REPORT_PEAK, MAIN, ...words], { encoding: 'utf8' });
    yield atMost(
      `MB for 1080p, not shrunk, \`${pairs.join(' ')}\``,
      Number(/(\d+)\s*$/.exec(output)?.[1]) / 1024,
      1000,
      0,
    );
  }
}
