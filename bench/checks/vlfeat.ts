import { execFileSync } from 'node:child_process';
import { firstValueFrom, of } from 'rxjs';
import { accumulate, assign, fisher, loadModel, mixtureOf, readFrames, type ShotEnd } from '../../src/index.js';
import { featureSlot } from '../../src/methods/features/slot.js';
import { dot } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { vladEncoder } from '../../src/methods/vlad/vlad.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { dataPath } from '../data.js';
import { atLeast, type Figure } from '../figure.js';
import { asBytes, asFloats, buildVlfeat, modelWords, projectedFrames } from '../peers.js';

const INPUTS = ['video/vtest.avi', 'video/Megamind.avi', 'davis2016/dog.mp4', 'scene15/val/Bedroom/image_0206.jpg'];
const END: ShotEnd = { shotEnd: { startFrame: 0, endFrame: 1, startTime: 0, endTime: 0, endedBy: 'end' } };

const cosine = (a: Float32Array, b: Float32Array): number => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));

export async function* againstVlfeat(): AsyncGenerator<Figure> {
  const program = buildVlfeat();
  const peer = (words: string[], input: Uint8Array): Float32Array =>
    asFloats(execFileSync(program, words, { input, maxBuffer: 2 ** 28 }));
  const [channel] = (await loadModel()).channels;
  const mixture = mixtureOf(channel);

  const vlad = vladEncoder((projected) => projected, mixture, { root: true, blocks: true, pyramid: '1x1' });
  const [cosines, vladCosines]: number[][] = [[], []];
  for (const name of INPUTS) {
    for (const descriptors of await projectedFrames(channel, dataPath(name), 3)) {
      const state = vlad.start();
      vlad.add(state, descriptors);
      // The paper takes each descriptor from its word, and VLFeat the word from the descriptor.
      vladCosines.push(
        -cosine(vlad.finish(state), peer(['vlad', ...modelWords(channel)], asBytes(descriptors.values))),
      );
      const ours = of(descriptors, END).pipe(assign(mixture, { method: 'exact' }), accumulate(), fisher(mixture));
      cosines.push(
        cosine(
          (await firstValueFrom(ours)).code,
          peer(['fisher', ...modelWords(channel)], asBytes(descriptors.values)),
        ),
      );
    }
  }
  yield atLeast("`exact` Fisher vector, least cosine to VLFeat's", Math.min(...cosines), 0.9999, 6);
  yield atLeast("`vlad`, least cosine to VLFeat's", Math.min(...vladCosines), 0.999, 6);

  for await (const { width, height, pixels } of readFrames(dataPath(INPUTS[0]))) {
    const grey = { width, height, format: 'gray', pixels: pixels.subarray(0, width * height) } as const;
    const sift = choose(featureSlot, { maxPixels: width * height, noiseFloor: 0, smoothing: 0 }).describe(
      grey,
      freshArrays,
    );
    const theirs = peer(['sift', String(width), String(height), '4', '6'], grey.pixels);
    yield atLeast("dense RootSIFT of one frame, cosine to VLFeat's", cosine(sift.values, theirs), 0.999, 6);
    break;
  }
}
