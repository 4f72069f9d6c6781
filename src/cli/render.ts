import { dirname, resolve } from 'node:path';
import { UsageError } from '../errors.js';
import { readMasks } from '../io/arrow/read-masks.js';
import { prepareFolder } from '../io/atomic-file.js';
import { type InputOptions, listInputs } from '../io/media/inputs.js';
import { hasVideoName } from '../io/media/names.js';
import { renderStill, renderVideo } from '../runtime/render.js';
import { EXIT } from './exit.js';
import { count, exitStatus, withTerminal } from './terminal.js';

interface Flags extends InputOptions {
  readonly to: string;
  readonly frame?: number;
  readonly stream?: string;
}

export async function render(folder: string, word: string, flags: Flags): Promise<number> {
  const { to } = flags;
  const still = /\.(png|jpe?g)$/i.test(to);
  if (!still && !hasVideoName(to)) throw new UsageError(`--to ${to}: name a .png, a .jpg or a video such as .mp4`);
  if (!still && flags.frame !== undefined) throw new UsageError('--frame needs --to a .png or a .jpg');
  if (resolve(to) === resolve(word)) throw new UsageError(`--to ${to} would overwrite the input`);
  const [input, another] = await listInputs([word], flags);
  if (another) throw new UsageError(`${word} is more than one stream; name one file, or add --sequence`);
  const masks = await readMasks(folder, flags.stream ?? input.stream);
  await prepareFolder(dirname(to));
  const { outcome: drawn, terminal } = await withTerminal({ drains: true }, (monitor) =>
    still
      ? renderStill(to, flags.frame ?? masks.frames[0], { input, masks, monitor })
      : renderVideo(to, { input, masks, monitor }),
  );
  if (drawn === 0 && exitStatus(terminal) === EXIT.done) throw new Error(`${input.stream} has no such frame`);
  if (drawn > 0) console.log(`Drew ${count(drawn, 'frame')} to ${to}.`);
  return exitStatus(terminal);
}
