// `npm run bench [-- PART...]`: our speed beside the peers', in one run. Linux only.
import { cpus } from 'node:os';
import { findFfmpeg } from '../src/io/media/ffmpeg-path.js';
import { CORES, keepToCores } from './cores.js';
import { coresContest, coresSpeed } from './cores-speed.js';
import { type Figure, report } from './figure.js';
import { headSpeed } from './head-speed.js';
import { type Contest, reportContests } from './headline.js';
import { assignmentSpeed, indexContests } from './index-speed.js';
import { camerasOnACore, kafkaSpeed } from './kafka-speed.js';
import { pursuitSpeed } from './pursuit-speed.js';
import { radarContest, radarSpeed } from './radar-speed.js';
import { scaling } from './scaling.js';
import { searchSpeed } from './search-speed.js';
import { segmentContest } from './segment-speed.js';
import { stillsSpeed } from './stills-speed.js';
import { trainingSpeed } from './training-speed.js';
import { viewerSpeed } from './viewer-speed.js';
import { watchContest } from './watch-speed.js';

type Figures = () => AsyncIterable<Figure> | Iterable<Figure>;

/** A part may have rows in the first table, and further figures. Those are taken on one core, unless it needs `all`. */
const PARTS: Record<
  string,
  { contests?(): AsyncIterable<Contest> | Promise<Contest>[] | Contest[]; figures?: Figures; all?: boolean }
> = {
  index: { contests: indexContests },
  segment: { contests: () => [segmentContest()] },
  sar: { contests: () => [radarContest()] },
  watch: { contests: () => [watchContest()] },
  cores: { contests: () => [coresContest()], figures: coresSpeed },
  cameras: { figures: camerasOnACore, all: true },
  scaling: { figures: scaling, all: true },
  assignment: { figures: assignmentSpeed },
  scenes: { figures: radarSpeed },
  train: { figures: trainingSpeed },
  heads: { figures: headSpeed },
  search: { figures: searchSpeed },
  stills: { figures: stillsSpeed },
  pursuit: { figures: pursuitSpeed },
  kafka: { figures: kafkaSpeed, all: true },
  viewer: { figures: viewerSpeed, all: true },
};
const USUAL = ['index', 'segment', 'sar', 'watch', 'cores', 'cameras', 'scaling'];

const parts = (process.argv.length > 2 ? process.argv.slice(2) : USUAL).map((name) => {
  if (!Object.hasOwn(PARTS, name))
    throw new Error(`there is no part "${name}"; choose from ${Object.keys(PARTS).join(', ')}`);
  return PARTS[name];
});

async function* allContests(): AsyncGenerator<Contest> {
  for (const { contests } of parts) yield* contests?.() ?? [];
}

async function* allFigures(): AsyncGenerator<Figure> {
  for (const { figures, all } of parts) {
    keepToCores(all ? CORES.length : 1);
    yield* figures?.() ?? [];
  }
}

console.log(`On ${cpus()[0].model}; Node ${process.version}, ffmpeg ${findFfmpeg().version}.\n`);
if (parts.some(({ contests }) => contests)) await reportContests(allContests());
console.log();
if (parts.some(({ figures }) => figures)) await report(allFigures());
