// The viewer's own thread, beside a run.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { causeOf } from '../../errors.js';
import { startViewer, type ViewerOptions } from '../viewer.js';

export type Started = { readonly url: string } | { readonly refusal: string };

const port = parentPort as MessagePort;
try {
  const { url, close } = await startViewer(workerData as ViewerOptions);
  port.once('message', close);
  port.postMessage({ url } satisfies Started);
} catch (error) {
  port.postMessage({ refusal: causeOf(error) } satisfies Started);
}
