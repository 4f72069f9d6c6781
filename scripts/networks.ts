// Builds small ONNX networks, for the tests and for the example. `tsx scripts/networks.ts` writes models/example.onnx.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import proto from 'onnx-proto';

const { AttributeProto, ModelProto, TensorProto } = proto.onnx;
const VERSIONS = { ir: 8, operators: 13 };

type Shape = readonly (number | string)[];

export interface Plan {
  readonly inputs: Readonly<Record<string, Shape>>;
  readonly inputType?: 'FLOAT' | 'UINT8';
  /** Each is its output's name, its operation, its inputs, and its attributes. */
  readonly nodes: readonly [string, string, string[], Record<string, number | number[]>?][];
  readonly weights?: readonly proto.onnx.ITensorProto[];
  readonly outputs: Readonly<Record<string, Shape>>;
}

function portsOf(shapes: Plan['inputs'], type: Plan['inputType'] = 'FLOAT'): proto.onnx.IValueInfoProto[] {
  return Object.entries(shapes).map(([name, shape]) => {
    const dim = shape.map((size) => (typeof size === 'number' ? { dimValue: size } : { dimParam: size }));
    return { name, type: { tensorType: { elemType: TensorProto.DataType[type], shape: { dim } } } };
  });
}

export function floatWeights(name: string, dims: number[], floatData: number[]): proto.onnx.ITensorProto {
  return { name, dims, dataType: TensorProto.DataType.FLOAT, floatData };
}

export function buildNetwork({ inputs, inputType, nodes, weights = [], outputs }: Plan): Uint8Array {
  const { INT, INTS } = AttributeProto.AttributeType;
  const node = nodes.map(([output, opType, input, attributes = {}]) => ({
    output: [output],
    opType,
    input,
    attribute: Object.entries(attributes).map(([name, value]) =>
      typeof value === 'number' ? { name, type: INT, i: value } : { name, type: INTS, ints: value },
    ),
  }));
  const graph = {
    name: 'network',
    node,
    initializer: [...weights],
    input: portsOf(inputs, inputType),
    output: portsOf(outputs),
  };
  return ModelProto.encode({ irVersion: VERSIONS.ir, opsetImport: [{ version: VERSIONS.operators }], graph }).finish();
}

const SIDE = 5;
const DIRECTIONS = 8;
/** Brightness, red against green, and yellow against blue. */
const COLOURS = [
  [0.3, 0.6, 0.1],
  [1, -1, 0],
  [0.5, 0.5, -1],
];

/** A Gaussian's first derivative along a direction, or its second. */
function edgeFilter(turn: number, order: number): number[] {
  const values = Array.from({ length: SIDE * SIDE }, (_, at) => {
    const [x, y] = [at % SIDE, Math.floor(at / SIDE)].map((place) => place - (SIDE - 1) / 2);
    const along = x * Math.cos(2 * Math.PI * turn) + y * Math.sin(2 * Math.PI * turn);
    return (order === 1 ? along : along * along - 1) * Math.exp(-(x * x + y * y) / 2);
  });
  const mean = values.reduce((total, value) => total + value) / values.length;
  return values.map((value) => Math.round(1024 * (value - mean)) / 1024);
}

/** Edges and lines in eight directions and three colours, and their local and whole means. */
export function exampleNetwork(): Uint8Array {
  const turns = Array.from({ length: DIRECTIONS }, (_, i) => i / DIRECTIONS);
  const shapes = turns.flatMap((turn) => [edgeFilter(turn, 1), edgeFilter(turn / 2, 2)]);
  const filters = COLOURS.flatMap((mix) =>
    shapes.map((shape) => mix.flatMap((share) => shape.map((value) => share * value))),
  );
  return buildNetwork({
    inputs: { picture: [1, 3, 'height', 'width'] },
    weights: [floatWeights('filters', [filters.length, 3, SIDE, SIDE], filters.flat())],
    nodes: [
      ['filtered', 'Conv', ['picture', 'filters'], { strides: [2, 2] }],
      ['edges', 'Relu', ['filtered']],
      ['pooled', 'AveragePool', ['edges'], { kernel_shape: [8, 8], strides: [4, 4] }],
      ['map', 'Sqrt', ['pooled']],
      ['mean', 'GlobalAveragePool', ['map']],
      ['embedding', 'Flatten', ['mean']],
    ],
    outputs: { map: [1, filters.length, 'down', 'across'], embedding: [1, filters.length] },
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(new URL('../models/example.onnx', import.meta.url), exampleNetwork());
}
