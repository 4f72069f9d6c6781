import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { buildNetwork, exampleNetwork, floatWeights } from '../../scripts/networks.js';
import { featureSlot } from '../../src/methods/features/slot.js';
import { indices } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { ROOT } from '../support/command.js';
import { temporaryFolder, write } from '../support/files.js';
import { largestGap } from '../support/synthetic.js';

const at = temporaryFolder();
let made = 0;
const fileOf = (plan) => write(at(`${made++}.onnx`), buildNetwork(plan));

/** 4x2 pixels. Red counts across, and green down. */
const level = (x, y, channel) => [50 * x, 100 + 100 * y, 30][channel];
const pixels = indices(8).flatMap((i) => [0, 1, 2].map((channel) => level(i % 4, i >> 2, channel)));
const PICTURE = { width: 4, height: 2, format: 'rgb24', pixels: Uint8Array.from(pixels) };
const AS_LEVELS = { mean: 0, deviation: 1 / 255 };
const described = (network, options = {}) =>
  choose(featureSlot, { method: 'onnx', network, ...AS_LEVELS, ...options }).describe(PICTURE, freshArrays);

/** Its two maps are red plus blue, and green less red. */
const MIXER = {
  inputs: { picture: [1, 3, 2, 4] },
  weights: [floatWeights('mix', [2, 3, 1, 1], [1, 0, 1, -1, 1, 0])],
  nodes: [
    ['mixed', 'Conv', ['picture', 'mix']],
    ['positive', 'Relu', ['mixed']],
    ['mean', 'GlobalAveragePool', ['positive']],
    ['embedding', 'Flatten', ['mean']],
  ],
  outputs: { embedding: [1, 2] },
};
const MIXED = indices(8).flatMap((i) => [pixels[3 * i] + 30, pixels[3 * i + 1] - pixels[3 * i]]);
const passing = (shape, nodes = [['out', 'Identity', ['picture']]], more = {}) => ({
  inputs: { picture: shape },
  nodes,
  outputs: { out: [] },
  ...more,
});

describe('a generated network', () => {
  it('gives its embedding, or any inner map with its places', () => {
    const network = fileOf(MIXER);
    expect(described(network)).toMatchObject({
      count: 1,
      dims: 2,
      values: Float32Array.of(105, 81.25),
      positions: Float32Array.of(0.5, 0.5),
    });
    const { values, positions, gridWidth } = described(network, { layer: 'mixed' });
    expect(largestGap(values, MIXED)).toBeLessThan(1e-3);
    expect([gridWidth, ...positions.subarray(10, 12)]).toEqual([4, 0.375, 0.75]);
  });

  it('is given the size, order and normalisation of the config', () => {
    const network = fileOf(passing(['batch', 3, 'height', 'width']));
    const [mean, deviation] = [
      [0.1, 0.2, 0.3],
      [0.5, 1, 2],
    ];
    const { values } = described(network, { width: 4, height: 2, order: 'bgr', mean, deviation });
    const wanted = pixels.map((_, i) => (pixels[i - (i % 3) + 2 - (i % 3)] / 255 - mean[i % 3]) / deviation[i % 3]);
    expect(largestGap(values, wanted)).toBeLessThan(1e-5);
    expect(described(network).count).toBe(224 * 224);
  });

  it('may take bytes with the channels last, or grey', () => {
    const bytes = passing([1, 2, 4, 3], [['out', 'Cast', ['picture'], { to: 1 }]], { inputType: 'UINT8' });
    expect([...described(fileOf(bytes), { mean: 0.5 }).values]).toEqual(pixels);
    const luma = indices(8).map((i) => 0.299 * pixels[3 * i] + 0.587 * pixels[3 * i + 1] + 0.114 * 30);
    expect(largestGap(described(fileOf(passing([1, 1, 2, 4]))).values, luma)).toBeLessThan(0.51);
  });

  it('may give tokens, whose class token is left out', () => {
    const network = fileOf({
      ...MIXER,
      weights: [
        ...MIXER.weights,
        floatWeights('class', [1, 1, 2], [7, 7]),
        { name: 'shape', dims: [3], dataType: 7, int64Data: [1, 2, 8] },
      ],
      nodes: [
        MIXER.nodes[0],
        ['rows', 'Reshape', ['mixed', 'shape']],
        ['patches', 'Transpose', ['rows'], { perm: [0, 2, 1] }],
        ['tokens', 'Concat', ['class', 'patches'], { axis: 1 }],
      ],
      outputs: { tokens: [1, 9, 2] },
    });
    expect(largestGap(described(network).values, MIXED)).toBeLessThan(1e-3);
  });

  it('may keep its weights in another file, which counts in its digest', () => {
    const { floatData, ...mix } = MIXER.weights[0];
    const plan = {
      ...MIXER,
      weights: [{ ...mix, dataLocation: 1, externalData: [{ key: 'location', value: 'weights.data' }] }],
    };
    const [one, other] = [1, 2].map((scale) => {
      write(
        at(`scale${scale}`, 'weights.data'),
        Buffer.from(Float32Array.from(floatData, (own) => scale * own).buffer),
      );
      return write(at(`scale${scale}`, 'net.onnx'), buildNetwork(plan));
    });
    expect([...described(other).values]).toEqual([210, 162.5]);
    const { digest } = choose(featureSlot, { method: 'onnx', network: one }).external.pin();
    expect(() => described(other, { digest })).toThrow(`the model was trained with ${digest}`);
  });
});

it.each([
  [
    MIXER,
    { layer: 'mixd' },
    'no layer "mixd" (did you mean "mixed"?). Inputs: "picture" float32 [1, 3, 2, 4]. Outputs: "embedding" float32 [1, 2]. Layers: mixed, positive, mean, embedding.',
  ],
  [MIXER, { width: 9 }, 'features.width is 9, but it takes only 4. Inputs: "picture" float32 [1, 3, 2, 4]'],
  [
    { ...MIXER, inputs: { ...MIXER.inputs, mask: ['n'] } },
    {},
    'just one, for the picture. Inputs: "picture" float32 [1, 3, 2, 4], "mask" float32 [n]',
  ],
  [passing([1, 80, 3000]), {}, 'must be one picture'],
  [
    passing([1, 3, 2, 4], [['out', 'Flatten', ['picture'], { axis: 2 }]]),
    {},
    'the shape [3, 8], which is no feature map',
  ],
  [passing([1, 3, 2, 4], [['out', 'Shape', ['picture']]]), {}, 'the layer is int64'],
  [passing([1, 3, 2, 4], [['out', 'NoSuchOperation', ['picture']]]), {}, /NoSuchOperation.*Layers: out/s],
  [passing([1, 3, 2, 4], [['out', 'Log', ['picture']]]), {}, 'layer "out" gave -Infinity'],
])('says what is wrong, and what the network has (%#)', (plan, options, message) => {
  expect(() => described(fileOf(plan), options)).toThrow(message);
});

it('refuses a file that is missing, empty, cut short or of another kind', () => {
  const files = [
    at('none.onnx'),
    write(at('empty.onnx'), ''),
    write(at('cut.onnx'), buildNetwork(MIXER).subarray(0, 99)),
    `${ROOT}/package.json`,
  ];
  for (const file of files)
    expect(() => described(file)).toThrow(/^network .*; name an ONNX file with --set features.network=FILE$/);
});

it('comes with the example that the script makes', () => {
  expect(readFileSync(`${ROOT}/models/example.onnx`).equals(exampleNetwork())).toBe(true);
});
