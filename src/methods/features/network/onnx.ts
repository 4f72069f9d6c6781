// A layer of the user's own network as descriptors. Nothing is loaded until they, or their length, are asked for.

import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as z from 'zod';
import { causeOf, InputError, UsageError } from '../../../errors.js';
import { inPackage } from '../../../home.js';
import type { Descriptors } from '../../descriptors.js';
import { between, oneOf, suggestion, whole } from '../../options.js';
import type { Picture } from '../../picture/frame.js';
import { type Choice, defineMethod, type Method } from '../../slot.js';
import type { Features } from '../features.js';
import { ask } from './bridge.js';
import { inputFor, inputFormOf } from './input.js';
import { descriptorsFrom, outputFormOf } from './output.js';
import type { Outline, Port, Values } from './protocol.js';

const EXAMPLE = { name: 'example', path: fileURLToPath(inPackage('models/example.onnx')) };
const MOST_LISTED = 80;
const GREY: Picture = { width: 1, height: 1, format: 'gray', pixels: Uint8Array.of(128) };

function perChannel(value: z.ZodNumber, usual: number[]): z.ZodDefault<z.ZodType<number[]>> {
  const error = 'expected a number, or a list of three';
  return z
    .union(
      [value.transform((own) => [own]), z.array(value).refine(({ length }) => length === 1 || length === 3, error)],
      error,
    )
    .default(usual);
}

const options = {
  network: z
    .string('expected a path')
    .min(1, 'expected a path')
    .default(EXAMPLE.name)
    .describe('An .onnx file. The example is a few edge filters, to try things out with.'),
  layer: z.coerce
    .string()
    .optional()
    .describe('An output, or any value inside the network. By default its first output.'),
  width: whole(1, 8192).optional().describe("Frames are stretched to this width, by default the network's own or 224,"),
  height: whole(1, 8192).optional().describe('and to this height.'),
  order: oneOf('rgb', 'bgr').default('rgb').describe("The input's channels: `rgb` or `bgr`."),
  mean: perChannel(between(-1e3, 1e3), [0.485, 0.456, 0.406]).describe(
    "Taken off each channel's levels, which run from 0 to 1,",
  ),
  deviation: perChannel(between(1e-6, 1e3), [0.229, 0.224, 0.225]).describe(
    "which are then divided by this. Both are ImageNet's.",
  ),
  layout: oneOf('auto', 'channels-first', 'channels-last')
    .default('auto')
    .describe('Of a feature map: `auto`, `channels-first` or `channels-last`.'),
  threads: whole(1, 256).default(1).describe('Threads that the network takes for each worker.'),
  digest: z
    .string('expected a SHA-256')
    .optional()
    .describe("The network's SHA-256. Training fills it in, and another network is refused."),
};
type Options = z.output<z.ZodObject<typeof options>>;

interface Network {
  readonly digest: string;
  readonly layer: string;
  readonly dims: number;
  describe(picture: Picture): Descriptors;
}

function contentsOf({ inputs, outputs, layers }: Outline): string {
  const listed = (ports: readonly Port[]): string =>
    ports.map(({ name, type, shape }) => `"${name}" ${type} [${shape.join(', ')}]`).join(', ') || 'none';
  const more = layers.length > MOST_LISTED ? `${layers.length - MOST_LISTED} others, then ` : '';
  return `Inputs: ${listed(inputs)}. Outputs: ${listed(outputs)}. Layers: ${more}${layers.slice(-MOST_LISTED).join(', ')}.`;
}

function start(path: string, outline: Outline, chosen: Options): Network {
  const { digest = outline.digest, layer = outline.outputs[0]?.name ?? '', threads } = chosen;
  if (digest !== outline.digest) {
    throw new Error(
      `its SHA-256 is ${outline.digest}, but the model was trained with ${digest}; name that file, or train again`,
    );
  }
  if (!outline.layers.includes(layer)) {
    const hint = suggestion(layer, outline.layers);
    throw new Error(`it has no layer "${layer}"${hint.endsWith('?') ? ` (${hint})` : ''}`);
  }
  const input = inputFormOf(outline, chosen);
  const session = ask('open', { path, layer, threads });
  const run = (picture: Picture): Values<Float32Array> => ask('run', { session, ...inputFor(picture, input, chosen) });
  const { shape } = run(GREY);
  const output = outputFormOf(shape, input, chosen.layout);
  return {
    digest,
    layer,
    dims: output.dims,
    describe(picture): Descriptors {
      const result = run(picture);
      if (result.shape.join() !== shape.join())
        throw new InputError(`the shape of layer "${layer}" changes from frame to frame`);
      for (let i = 0; i < result.values.length; i++) {
        if (!Number.isFinite(result.values[i]))
          throw new InputError(`layer "${layer}" gave ${result.values[i]}; check features.mean and features.deviation`);
      }
      return descriptorsFrom(result, output);
    },
  };
}

const opened = new Map<string, Network>();
const keyOf = (chosen: Options): string => JSON.stringify(Object.entries(chosen).sort());

function open(chosen: Options): Network {
  const path = chosen.network === EXAMPLE.name ? EXAMPLE.path : resolve(chosen.network);
  let outline: Outline | undefined;
  try {
    outline = ask('outline', path);
    return start(path, outline, chosen);
  } catch (error) {
    const advice = outline ? `. ${contentsOf(outline)}` : '; name an ONNX file with --set features.network=FILE';
    throw new UsageError(`network ${chosen.network}: ${causeOf(error).trim().replace(/\.$/, '')}${advice}`);
  }
}

function pinned(chosen: Options, { digest, layer }: Network): Options {
  return {
    ...chosen,
    network: chosen.network === EXAMPLE.name ? EXAMPLE.name : resolve(chosen.network),
    layer,
    digest,
  };
}

function networkFor(chosen: Options): Network {
  const network = opened.get(keyOf(chosen)) ?? open(chosen);
  for (const own of [chosen, pinned(chosen, network)]) opened.set(keyOf(own), network);
  return network;
}

export const onnx: Method<Features> = defineMethod({
  name: 'onnx',
  summary:
    'a layer of your own network, named by `features.network`, or else of a tiny example; needs onnxruntime-node',
  options,
  suits: { encode: { method: 'as-is' } },
  create(chosen): Features {
    let network: Network | undefined;
    const ready = (): Network => {
      network ??= networkFor(chosen);
      return network;
    };
    return {
      get dims(): number {
        return ready().dims;
      },
      describe: (picture) => ready().describe(picture),
      external: {
        pin: (): Choice => ({ method: 'onnx', ...pinned(chosen, ready()) }),
        identity: { ...chosen, network: undefined, threads: undefined },
        warnings:
          chosen.network === EXAMPLE.name
            ? ['features.network names no file, so a tiny example network of edge filters runs']
            : [],
      },
    };
  },
});
