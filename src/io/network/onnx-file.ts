// Reads what an ONNX file has, with no runtime, and cuts it short at a layer. The field numbers are onnx.proto's.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Outline, Port } from '../../methods/features/network/protocol.js';
import { encodeField, fieldsAt, fieldsOf, textsAt } from './protobuf.js';

const MODEL = { graph: 7 };
const GRAPH = { node: 1, initializer: 5, input: 11, output: 12 };
const NODE = { output: 2, operation: 4 };
const TENSOR = { name: 8, externalData: 13 };
const ENTRY = { key: 1, value: 2 };
const VALUE = { name: 1, tensorType: [2, 1], element: 1, dimension: [2, 1], size: 1, symbol: 2 };
const ELEMENTS: Readonly<Record<number, string>> = {
  1: 'float32',
  2: 'uint8',
  6: 'int32',
  7: 'int64',
  10: 'float16',
  11: 'float64',
};
/** Larger sizes are -1, which some exporters write for any. */
const LARGEST_SIZE = 2 ** 31;

function portOf(value: Buffer): Port {
  const inType = (...path: number[]): ReturnType<typeof fieldsAt> =>
    fieldsAt(value, VALUE.tensorType[0], VALUE.tensorType[1], ...path);
  const shape = inType(...VALUE.dimension).map(({ bytes }) => {
    const size = fieldsAt(bytes, VALUE.size)[0]?.number;
    return size > 0 && size < LARGEST_SIZE ? size : (textsAt(bytes, VALUE.symbol)[0] ?? '?');
  });
  return {
    name: textsAt(value, VALUE.name)[0],
    type: ELEMENTS[inType(VALUE.element)[0]?.number] ?? 'of another type',
    shape,
  };
}

/** The files beside it that hold its weights. */
function weightFilesOf(graph: Buffer): string[] {
  const entries = fieldsAt(graph, GRAPH.initializer, TENSOR.externalData).map(({ bytes }) => bytes);
  const places = entries.filter((entry) => textsAt(entry, ENTRY.key)[0] === 'location');
  return [...new Set(places.flatMap((entry) => textsAt(entry, ENTRY.value)))];
}

export interface OnnxFile {
  readonly outline: Outline;
  /** The network with this layer as its one output, and nothing after it. */
  upTo(layer: string): Buffer;
}

export function readOnnx(path: string): OnnxFile {
  const model = readFileSync(path);
  const [graph] = fieldsAt(model, MODEL.graph).map(({ bytes }) => bytes);
  if (!graph) throw new Error('it holds no graph');
  const hash = createHash('sha256').update(model);
  for (const name of weightFilesOf(graph)) hash.update(readFileSync(join(dirname(path), name)));
  const weights = new Set(fieldsAt(graph, GRAPH.initializer, TENSOR.name).map(({ bytes }) => bytes.toString()));
  const portsAt = (id: number): Port[] => fieldsAt(graph, id).map(({ bytes }) => portOf(bytes));
  const nodes = fieldsAt(graph, GRAPH.node).filter(({ bytes }) => textsAt(bytes, NODE.operation)[0] !== 'Constant');
  return {
    outline: {
      digest: hash.digest('hex'),
      // Old files list their weights as inputs too.
      inputs: portsAt(GRAPH.input).filter(({ name }) => !weights.has(name)),
      outputs: portsAt(GRAPH.output),
      layers: nodes.flatMap(({ bytes }) => textsAt(bytes, NODE.output)).filter(Boolean),
    },
    upTo(layer): Buffer {
      const fields = fieldsOf(graph);
      // A graph lists each node after those that it needs.
      const last = fields.findIndex(
        ({ id, bytes }) => id === GRAPH.node && textsAt(bytes, NODE.output).includes(layer),
      );
      const kept = fields.filter(({ id }, i) => id !== GRAPH.output && (id !== GRAPH.node || i <= last));
      const output = encodeField(GRAPH.output, encodeField(VALUE.name, Buffer.from(layer)));
      const rest = fieldsOf(model).filter(({ id }) => id !== MODEL.graph);
      const cut = Buffer.concat([...kept.map(({ whole }) => whole), output]);
      return Buffer.concat([...rest.map(({ whole }) => whole), encodeField(MODEL.graph, cut)]);
    },
  };
}
