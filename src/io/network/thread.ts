// The thread that reads and runs networks. onnxruntime-node answers by promises, and operators are synchronous,
// so the thread that asks sleeps until this one has answered.
import { dirname } from 'node:path';
import { workerData } from 'node:worker_threads';
import type { InferenceSession } from 'onnxruntime-node';
import { causeOf } from '../../errors.js';
import type { Answer, NetworkCalls, Question, ThreadSetup } from '../../methods/features/network/protocol.js';
import { readOnnx } from './onnx-file.js';

type Runtime = typeof import('onnxruntime-node');

/** A failure comes back as an error, so the runtime need not print it too. */
const FATAL_ONLY = 4;

const { port, answered } = workerData as ThreadSetup;
const sessions: InferenceSession[] = [];

async function loadRuntime(): Promise<Runtime> {
  try {
    return await import('onnxruntime-node');
  } catch (error) {
    const missing = (error as { code?: string }).code === 'ERR_MODULE_NOT_FOUND';
    const cause = missing ? 'is not installed' : `did not load (${causeOf(error)})`;
    throw new Error(
      `the package onnxruntime-node ${cause}; run "npm install onnxruntime-node" where framesift is installed`,
    );
  }
}

const calls: {
  [Name in keyof NetworkCalls]: (given: Parameters<NetworkCalls[Name]>[0]) => Promise<ReturnType<NetworkCalls[Name]>>;
} = {
  outline: async (path) => readOnnx(path).outline,
  async open({ path, layer, threads }) {
    const session = await (await loadRuntime()).InferenceSession.create(readOnnx(path).upTo(layer), {
      intraOpNumThreads: threads,
      logSeverityLevel: FATAL_ONLY,
      extra: { session: { model_external_initializers_file_folder_path: dirname(path) } },
    });
    return sessions.push(session) - 1;
  },
  async run({ session, values, shape }) {
    const { Tensor } = await loadRuntime();
    const own = sessions[session];
    const input = values instanceof Float32Array ? new Tensor(values, shape) : new Tensor('uint8', values, shape);
    const [{ data, dims, type }] = Object.values(
      await own.run({ [own.inputNames[0]]: input }, { logSeverityLevel: FATAL_ONLY }),
    );
    if (!(data instanceof Float32Array)) throw new Error(`the layer is ${type}, and only float32 can be used`);
    return { values: data, shape: dims };
  },
};

function answer(outcome: Answer): void {
  port.postMessage(outcome);
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

port.on('message', ({ name, given }: Question) =>
  calls[name](given as never).then(
    (result) => answer({ result }),
    (error: unknown) => answer({ failure: causeOf(error) }),
  ),
);
process.on('exit', () => answer({ failure: 'the thread that runs networks has ended' }));
answer({ result: 'ready' });
