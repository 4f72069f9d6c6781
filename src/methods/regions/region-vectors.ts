import type { Descriptors } from '../descriptors.js';
import { embeddingSlot } from '../embedding/slot.js';
import { encoderSlot } from '../encoder/slot.js';
import { featureSlot } from '../features/slot.js';
import { type Grouping, membersOf } from '../graph/grouping.js';
import { pickRows } from '../maths/matrix.js';
import type { Model } from '../model.js';
import type { Picture } from '../picture/frame.js';
import { choose } from '../slot.js';
import { reusedArrays } from '../workspace.js';

/** Each region's descriptors: those whose centres lie in it. */
function byRegion({ values, count, dims, positions }: Descriptors, regions: Grouping, width: number): Descriptors[] {
  const height = regions.labels.length / width;
  const labels = new Int32Array(count).map(
    (_, i) => regions.labels[Math.floor(positions[2 * i + 1] * height) * width + Math.floor(positions[2 * i] * width)],
  );
  return membersOf({ labels, count: regions.count }).map((members) => ({
    values: pickRows({ values, rows: count, columns: dims }, members).values,
    positions: pickRows({ values: positions, rows: count, columns: 2 }, members).values,
    count: members.length,
    dims,
  }));
}

/** Pools, encodes and embeds each region as `index` does a shot, so that their vectors compare. */
export function regionVectors(model: Model): (picture: Picture, regions: Grouping, width: number) => Float32Array[] {
  const embed = choose(embeddingSlot, model.embed).load(model.embedding);
  const channels = model.channels.map(({ settings, parameters }) => {
    // A region's descriptors lie on no grid, so there are no neighbours to search.
    const encoder = choose(encoderSlot, settings.encode).load(parameters, { method: 'exact' });
    return { features: choose(featureSlot, settings.features), encoder, state: encoder.start() };
  });
  return (picture, regions, width) => {
    const parts = channels.map(({ features }) => byRegion(features.describe(picture, reusedArrays), regions, width));
    return Array.from({ length: regions.count }, (_, region) =>
      embed(
        channels.map(({ encoder, state }, channel) => {
          encoder.add(state, parts[channel][region]);
          return encoder.finish(state);
        }),
      ),
    );
  };
}
