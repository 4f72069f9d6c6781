import { basename, dirname } from 'node:path';
import { UsageError } from '../errors.js';
import { readMasks } from '../io/arrow/read-masks.js';
import { readScenes } from '../io/arrow/read-scenes.js';
import { matchStream, streamsIn } from '../io/arrow/read-tables.js';
import { readTracks } from '../io/arrow/read-tracks.js';
import { prepareFolder, spareInputs } from '../io/atomic-file.js';
import { type Input, type InputOptions, listInputs } from '../io/media/inputs.js';
import { hasVideoName, isPictureName } from '../io/media/names.js';
import { renderStill, renderVideo } from '../runtime/render.js';
import { renderScene } from '../runtime/render-scene.js';
import { EXIT } from './exit.js';
import { count, exitStatus, withTerminal } from './terminal.js';

interface Flags extends InputOptions {
  readonly to: string;
  readonly frame?: number;
  readonly stream?: string;
  readonly lambda?: number;
  readonly minScore?: number;
}

/** Lower ones are nearly all speckle, and would hide the scene. */
const LEAST_DRAWN_SCORE = 0.02;

async function renderRadar(folder: string, input: Input, streams: readonly string[], flags: Flags): Promise<number> {
  const { to, minScore = LEAST_DRAWN_SCORE } = flags;
  const stream = matchStream(streams, flags.stream ?? input.stream, folder);
  const [scene] = (await readScenes(folder, (name) => name === stream, flags.lambda)).slice(-1);
  if (scene.height === 0) throw new UsageError(`${folder} has no masks of ${stream} yet`);
  const { outcome: factor, terminal } = await withTerminal({ drains: true }, (monitor) =>
    renderScene(to, input, scene, minScore, monitor),
  );
  const drawn = scene.detections.filter(({ score }) => score >= minScore).length;
  console.log(
    `Drew ${drawn} of ${count(scene.detections.length, 'detection')} to ${to}${factor > 1 ? `, at 1/${factor} size` : ''}.`,
  );
  return exitStatus(terminal);
}

export async function render(folder: string, word: string, flags: Flags): Promise<number> {
  const { to } = flags;
  const still = isPictureName(to);
  if (!still && !hasVideoName(to)) throw new UsageError(`--to ${to}: name a .png, a .jpg or a video such as .mp4`);
  if (!still && flags.frame !== undefined) throw new UsageError('--frame needs --to a .png or a .jpg');
  await spareInputs('--to', to, [word]);
  const [input, another] = await listInputs([word], flags);
  if (another) throw new UsageError(`${word} is more than one stream; name one file, or add --sequence`);
  const scenes = await streamsIn(folder, 'scenes');
  const name = basename(flags.stream ?? input.stream);
  if (scenes.some((stream) => basename(stream) === name)) {
    if (!still) throw new UsageError(`--to ${to}: a radar scene is drawn to a .png or a .jpg`);
    return renderRadar(folder, input, scenes, flags);
  }
  const masks = await readMasks(folder, flags.stream ?? input.stream);
  const tracks = await readTracks(folder, masks.stream, masks.metadata);
  await prepareFolder(dirname(to));
  const { outcome: drawn, terminal } = await withTerminal({ drains: true }, (monitor) =>
    still
      ? renderStill(to, flags.frame ?? masks.frames[0], { input, masks, tracks, monitor })
      : renderVideo(to, { input, masks, tracks, monitor }),
  );
  if (drawn === 0 && exitStatus(terminal) === EXIT.done) throw new Error(`${input.stream} has no such frame`);
  if (drawn > 0) console.log(`Drew ${count(drawn, 'frame')} to ${to}.`);
  return exitStatus(terminal);
}
