// What a tracked object looks like, by the model that indexes shots.
import { loadConcepts } from '../concepts/concepts.js';
import type { Box } from '../detection/blobs.js';
import { encoderSlot } from '../encoder/slot.js';
import { featureSlot } from '../features/slot.js';
import type { Channel, Model } from '../model.js';
import { crop } from '../picture/crop.js';
import type { Picture } from '../picture/frame.js';
import { planeOf } from '../picture/resize.js';
import { type Choice, choose } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import { boxArea, grown } from './geometry.js';

/** An object's words are counted at this many pixels, so that near and far ones compare. */
const CHIP_PIXELS = 48 * 48;
const LEAST_SIDE = 32;
const MARGIN = 0.1;

function coderOf({ settings, parameters }: Channel, encode: Choice): (picture: Picture) => Float32Array {
  const features = choose(featureSlot, settings.features);
  const encoder = choose(encoderSlot, encode).load(parameters, { method: 'exact' });
  const state = encoder.start();
  return (picture) => {
    encoder.add(state, features.describe(picture, reusedArrays));
    return encoder.finish(state);
  };
}

export function surroundings(frame: Picture, box: Box): Picture {
  const shortest = Math.min(box.x1 - box.x0, box.y1 - box.y0);
  return crop(frame, grown(box, Math.max(MARGIN * Math.sqrt(boxArea(box)), (LEAST_SIDE - shortest) / 2)));
}

/** How much of a picture falls to each Gaussian of the first still channel's mixture, as a vector of unit length. */
export function wordsBy({ channels }: Model): (picture: Picture) => Float32Array {
  const channel = channels.find(
    ({ settings, parameters }) => parameters['mixture.means'] && !choose(featureSlot, settings.features).timeline,
  );
  const code = channel && coderOf(channel, { method: 'histogram' });
  return (picture) => {
    const scale = Math.sqrt(CHIP_PIXELS / (picture.width * picture.height));
    const [width, height] = [picture.width, picture.height].map((side) =>
      Math.max(LEAST_SIDE, Math.round(side * scale)),
    );
    const levels = new Uint8ClampedArray(planeOf(picture, { rows: height, columns: width }).values);
    return code?.({ width, height, format: 'gray', pixels: new Uint8Array(levels.buffer) }) ?? new Float32Array(0);
  };
}

/** A score and a margin for each of the model's own concepts. */
export function conceptsBy({ channels, concepts }: Model): ((picture: Picture) => Float32Array[]) | undefined {
  if (!concepts) return undefined;
  const score = loadConcepts(concepts, channels.length);
  const coders = channels.map((channel) => coderOf(channel, channel.settings.encode));
  return (picture) => {
    const { scores, margins } = score(coders.map((code) => code(picture)));
    return [scores, margins];
  };
}
