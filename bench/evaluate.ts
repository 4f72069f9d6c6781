// `npm run evaluate [-- --full] [CHECK...]`: quality and memory on real data. Without --full it takes
// a few minutes, and CI runs it.
import { type Broker, startBroker } from '../scripts/kafka/broker.js';
import { accurateConfig, sceneAccuracy } from './checks/accuracy.js';
import { borders } from './checks/borders.js';
import { otherClients } from './checks/clients.js';
import { coil, crossEntropy } from './checks/clustering.js';
import { encoderClaims } from './checks/encoders.js';
import { endurance } from './checks/endurance.js';
import { faults } from './checks/faults.js';
import { ntnFidelity } from './checks/fidelity.js';
import { againstGdal } from './checks/gdal.js';
import { kafkaRoundTrip } from './checks/kafka.js';
import { largeFrames } from './checks/large-frames.js';
import { memory, memoryUnderLoad } from './checks/memory.js';
import { pretrainedNetwork } from './checks/network.js';
import { fusion, stills } from './checks/photographs.js';
import { qualityScores } from './checks/quality.js';
import { falseAlarms, strips } from './checks/radar.js';
import { retrieval } from './checks/retrieval.js';
import { segmentPapers } from './checks/segment-papers.js';
import { reduction, tracks } from './checks/segmentation.js';
import { ships } from './checks/ships.js';
import { shotBoundaries } from './checks/shots.js';
import { againstVlfeat } from './checks/vlfeat.js';
import { watchMemory } from './checks/watch-memory.js';
import { againstMinCut, ucr } from './checks/watch-papers.js';
import { highway, lighting } from './checks/watching.js';
import { type Figure, report } from './figure.js';

type Figures = Iterable<Figure> | AsyncIterable<Figure>;

const full = process.argv.includes('--full');

async function* withBroker(check: (broker: Broker) => Figures): AsyncGenerator<Figure> {
  const broker = await startBroker();
  try {
    yield* check(broker);
  } finally {
    await broker.stop();
  }
}

const CHECKS: Readonly<Record<string, () => Figures>> = {
  shots: () => shotBoundaries(full),
  vlfeat: againstVlfeat,
  fidelity: () => ntnFidelity(full),
  accuracy: () => sceneAccuracy(full),
  accurate: accurateConfig,
  encoders: encoderClaims,
  network: pretrainedNetwork,
  retrieval: () => retrieval(full),
  coil: () => coil(full),
  entropy: () => crossEntropy(full),
  tracks: () => tracks(full),
  stills,
  borders,
  fusion,
  quality: qualityScores,
  noise: () => segmentPapers(full),
  large: largeFrames,
  reduction,
  endurance,
  gdal: againstGdal,
  alarms: () => falseAlarms(full),
  strips: () => strips(full),
  ships: () => ships(full),
  highway: () => highway(full),
  lighting: () => lighting(full),
  ucr: () => ucr(full),
  cut: againstMinCut,
  cameras: watchMemory,
  kafka: () => withBroker(({ address }) => kafkaRoundTrip(address)),
  clients: () => withBroker(({ address }) => otherClients(address)),
  faults: () => withBroker(faults),
  load: () => withBroker(({ address }) => memoryUnderLoad(address)),
  memory: () => withBroker((broker) => memory(broker, full)),
};

/** What CI has time for. The others run with --full, or when they are named. */
const SHORT = ['shots', 'vlfeat', 'accuracy', 'tracks', 'stills', 'noise', 'gdal', 'ships', 'highway', 'cut', 'memory'];

async function* figures(names: readonly string[]): AsyncGenerator<Figure> {
  for (const name of names) yield* CHECKS[name]();
}

const named = process.argv.slice(2).filter((word) => word !== '--full');
const unknown = named.find((name) => !(name in CHECKS));
if (unknown) throw new Error(`there is no check "${unknown}"; choose from ${Object.keys(CHECKS).join(', ')}`);
await report(figures(named.length > 0 ? named : full ? Object.keys(CHECKS) : SHORT));
