import { dirname } from 'node:path';
import { from } from 'rxjs';
import { UsageError } from '../errors.js';
import { prepareFolder, spareInputs } from '../io/atomic-file.js';
import { type InputOptions, listInputs } from '../io/media/inputs.js';
import { isPictureName } from '../io/media/names.js';
import { cleanerSlot } from '../methods/cleaning/slot.js';
import { componentsOf } from '../methods/picture/bands.js';
import { overlay } from '../methods/regions/overlay.js';
import { choose } from '../methods/slot.js';
import { type Activity, addFrame, startActivity, zonesOf } from '../methods/temporal/activity.js';
import { drawLayout } from '../methods/tracking/drawing.js';
import type { Point } from '../methods/tracking/geometry.js';
import { layoutOf } from '../methods/tracking/rules.js';
import { findMotion } from '../operators/find-motion.js';
import { trackObjects } from '../operators/track-objects.js';
import type { View } from '../operators/watched.js';
import type { WatchConfig } from '../pipelines/watch/pipeline.js';
import { loadOptionalConfig } from '../runtime/config.js';
import { framesOf, writePicture } from '../runtime/render.js';
import { log } from './log.js';
import { exitStatus, withTerminal } from './terminal.js';

interface Flags extends InputOptions {
  readonly config?: string;
  readonly set: readonly string[];
  readonly delta: number;
  readonly most: number;
  readonly picture?: string;
}

export async function zones(word: string, flags: Flags): Promise<number> {
  if (flags.picture) {
    if (!isPictureName(flags.picture)) throw new UsageError(`--picture ${flags.picture}: name a .png or a .jpg`);
    await spareInputs('--picture', flags.picture, [word]);
  }
  const { config } = await loadOptionalConfig(flags.config, ['pipeline=watch', ...flags.set]);
  const { background, clean, tracks, ignore } = config as unknown as WatchConfig;
  const [input, another] = await listInputs([word], flags);
  if (another) throw new UsageError(`${word} is more than one stream; name one file, or add --sequence`);
  let seen: { view: View; activity: Activity } | undefined;
  const { terminal } = await withTerminal({ drains: true }, (monitor) =>
    from(framesOf({ input, monitor }, 'zones'))
      .pipe(findMotion(background, choose(cleanerSlot, clean), layoutOf({ ignore }, [])), trackObjects(tracks))
      .forEach(({ view, tracks: all }) => {
        if (!view) return;
        if (seen?.view.width !== view.width || seen.view.height !== view.height)
          seen = { view, activity: startActivity(view.width, view.height) };
        addFrame(
          seen.activity,
          all.filter(({ confirmed }) => confirmed),
        );
      }),
  );
  if (!seen) return exitStatus(terminal);
  const { frame, scale } = seen.view;
  const found = zonesOf(seen.activity, { delta: flags.delta, alpha: 0.001 })
    .slice(0, flags.most)
    .map(({ corners, visits }, i) => ({
      name: `zone${i + 1}`,
      visits,
      corners: corners.map(
        ([x, y]): Point => [
          Math.min(frame.width, Math.round(x * scale[0])),
          Math.min(frame.height, Math.round(y * scale[1])),
        ],
      ),
    }));
  if (found.length === 0) log('warning', 'too little moves in it to propose a zone');
  console.log(`pipeline: watch\nzones:${found.length > 0 ? '' : ' {}'}`);
  for (const { name, visits, corners } of found)
    console.log(
      `  ${name}: ${JSON.stringify(corners).replaceAll(',', ', ')} # a place in it was passed ${visits.toFixed(1)} times`,
    );
  if (flags.picture) {
    const canvas = { ...frame, pixels: overlay(componentsOf(frame, frame), undefined) };
    drawLayout(canvas, {
      zones: Object.fromEntries(found.map(({ name, corners }) => [name, corners])),
      ignore: ignore ?? {},
      rules: {},
    });
    await prepareFolder(dirname(flags.picture));
    await writePicture(flags.picture, canvas.pixels, frame);
  }
  return exitStatus(terminal, true);
}
