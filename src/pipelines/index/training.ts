// The two passes that training makes over each input. Both end in one bounded sample a channel.
import { connect, filter, map, merge, mergeMap, type OperatorFunction, pipe } from 'rxjs';
import type { Matrix } from '../../kernels/types.js';
import { asMatrix, type Descriptors } from '../../methods/descriptors.js';
import { asRow } from '../../methods/maths/matrix.js';
import { seededRandom } from '../../methods/maths/random.js';
import { createReservoir, type Reservoir } from '../../methods/maths/reservoir.js';
import { indices, isZero } from '../../methods/maths/vector.js';
import type { Channel } from '../../methods/model.js';
import type { Frame } from '../../methods/picture/frame.js';
import type { Choice } from '../../methods/slot.js';
import { describe } from '../../operators/describe.js';
import { markSamples } from '../../operators/sample-frames.js';
import { stateful } from '../../operators/stateful.js';
import { encodeVideo, type IndexOptions } from './index-video.js';

interface Sampling {
  /** The most rows to keep of one input. */
  readonly quota: number;
  readonly seed: number;
  readonly sound: boolean;
}

export interface DescriptorPass extends Sampling {
  readonly features: readonly Choice[];
  readonly every: number;
}

export interface CodePass extends Sampling {
  readonly channels: readonly Channel[];
  readonly options: IndexOptions;
}

type Offer = readonly [channel: number, rows: Matrix, tails?: Matrix];

/** Every channel's reservoir has the same seed, so channels with equally many rows keep the same ones. */
function sampleRows(channels: number, { quota, seed }: Sampling, input: number): OperatorFunction<Offer, Matrix[]> {
  return stateful<Offer, Matrix[], Reservoir[]>({
    name: 'sampleRows',
    start: () => indices(channels).map(() => createReservoir(quota, seededRandom(seed, input))),
    step: (reservoirs, [channel, rows, tails]) => reservoirs[channel].offer(rows, tails),
    flush: (reservoirs, emit) => emit(reservoirs.map((reservoir) => reservoir.sample())),
  });
}

/** A row is a descriptor and then its x and y. `input` seeds the sample, whichever thread draws it. */
export function sampleDescriptors(pass: DescriptorPass, input: number): OperatorFunction<Frame, Matrix[]> {
  const { every, features } = pass;
  const described = (choice: Choice, channel: number): OperatorFunction<Frame, Offer> =>
    pipe(
      describe(choice, { reuseArrays: true }),
      map((item) => item as Descriptors),
      map((own) => [channel, asMatrix(own), { values: own.positions, rows: own.count, columns: 2 }]),
    );
  return pipe(
    markSamples<Frame>({ every }),
    connect((frames) => merge(...features.map((choice, channel) => frames.pipe(described(choice, channel))))),
    sampleRows(features.length, pass, input),
  );
}

export function sampleCodes(pass: CodePass, input: number): OperatorFunction<Frame, Matrix[]> {
  return pipe(
    encodeVideo(pass, pass.options),
    // A shot too small for any descriptor teaches nothing.
    filter(({ codes }) => !codes.every(({ values }) => isZero(values))),
    mergeMap(({ codes }) => codes.map(({ values }, channel): Offer => [channel, asRow(values)])),
    sampleRows(pass.channels.length, pass, input),
  );
}
