// Synchronous calls to the thread that runs networks. Each thread that needs one starts its own, at its first call.

import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { inPackage } from '../../../home.js';
import type { Answer, NetworkCalls, Question, ThreadSetup } from './protocol.js';

const THREAD = inPackage('dist/io/network/thread.js');
/** A thread that fails to start can't say so to one that sleeps. */
const START_MS = 120_000;

let link: ThreadSetup | undefined;

function awaitAnswer({ port, answered }: ThreadSetup, milliseconds?: number): unknown {
  // The notice of the last answer may come only now, if that answer was seen without it.
  while (Atomics.wait(answered, 0, 0, milliseconds) === 'ok');
  Atomics.store(answered, 0, 0);
  const answer: Answer = receiveMessageOnPort(port)?.message ?? {
    failure: 'the thread that runs networks did not start',
  };
  if ('failure' in answer) throw new Error(answer.failure);
  return answer.result;
}

function connect(): ThreadSetup {
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const workerData: ThreadSetup = { port: port2, answered };
  new Worker(THREAD, { workerData, transferList: [port2], execArgv: [] }).unref();
  const own = { port: port1, answered };
  awaitAnswer(own, START_MS);
  return own;
}

export function ask<Name extends keyof NetworkCalls>(
  name: Name,
  given: Parameters<NetworkCalls[Name]>[0],
): ReturnType<NetworkCalls[Name]> {
  link ??= connect();
  link.port.postMessage({ name, given } satisfies Question);
  return awaitAnswer(link) as ReturnType<NetworkCalls[Name]>;
}
