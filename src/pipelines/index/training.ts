// The two passes that training makes over each input. Both end in one bounded sample a channel.
import { filter, map, type OperatorFunction, pipe } from 'rxjs';
import type { Matrix } from '../../kernels/types.js';
import { asMatrix } from '../../methods/descriptors.js';
import { featureSlot } from '../../methods/features/slot.js';
import { asRow } from '../../methods/maths/matrix.js';
import { seededRandom } from '../../methods/maths/random.js';
import { createReservoir, type Reservoir } from '../../methods/maths/reservoir.js';
import type { Channel } from '../../methods/model.js';
import type { Frame } from '../../methods/picture/frame.js';
import { type Choice, choose } from '../../methods/slot.js';
import { reusedArrays } from '../../methods/workspace.js';
import { sampleFrames } from '../../operators/sample-frames.js';
import { stateful } from '../../operators/stateful.js';
import { encodeVideo, type IndexOptions } from './index-video.js';

interface Sampling {
  /** The most rows to keep of one input. */
  readonly quota: number;
  readonly seed: number;
}

export interface DescriptorPass extends Sampling {
  readonly features: readonly Choice[];
  readonly every: number;
}

export interface CodePass extends Sampling {
  readonly channels: readonly Channel[];
  readonly options: IndexOptions;
}

/** Every channel's reservoir has the same seed, so channels with equally many rows keep the same ones. */
function sampleRows<Item>(
  channels: readonly ((item: Item) => Matrix)[],
  { quota, seed }: Sampling,
  input: number,
): OperatorFunction<Item, Matrix[]> {
  return stateful<Item, Matrix[], Reservoir[]>({
    name: 'sampleRows',
    start: () => channels.map(() => createReservoir(quota, seededRandom(seed, input))),
    step(reservoirs, item): void {
      for (const [i, rowsOf] of channels.entries()) reservoirs[i].offer(rowsOf(item));
    },
    flush: (reservoirs, emit) => emit(reservoirs.map((reservoir) => reservoir.sample())),
  });
}

/** `input` is the input's place in the manifest, which seeds its sample whichever thread draws it. */
export function sampleDescriptors(pass: DescriptorPass, input: number): OperatorFunction<Frame, Matrix[]> {
  const channels = pass.features
    .map((choice) => choose(featureSlot, choice))
    .map(
      (features) =>
        (frame: Frame): Matrix =>
          asMatrix(features.describe(frame, reusedArrays)),
    );
  return pipe(sampleFrames<Frame>({ every: pass.every }), sampleRows(channels, pass, input));
}

export function sampleCodes(pass: CodePass, input: number): OperatorFunction<Frame, Matrix[]> {
  const channels = pass.channels.map(
    (_, i) =>
      (codes: Float32Array[]): Matrix =>
        asRow(codes[i]),
  );
  return pipe(
    encodeVideo(pass, pass.options),
    map(({ codes }) => codes.map(({ values }) => values)),
    // A shot too small for any descriptor teaches nothing.
    filter((codes) => codes.some((code) => code.some((value) => value !== 0))),
    sampleRows(channels, pass, input),
  );
}
