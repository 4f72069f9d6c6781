// `npm run kafka [-- PORT]`: a broker to try things on, until Ctrl-C.
import { once } from 'node:events';
import { startBroker } from './broker.js';

const DEFAULT_PORT = 9092;

try {
  const interrupted = Promise.race(['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => once(process, signal)));
  const broker = await startBroker(Number(process.argv[2] ?? DEFAULT_PORT));
  console.log(`Kafka is ready on ${broker.address}. Ctrl-C stops it and deletes its data.`);
  const crashed = await Promise.race([interrupted.then(() => false), broker.ended.then(() => true)]);
  await broker.stop();
  if (crashed) throw new Error('Kafka has stopped');
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 1;
}
