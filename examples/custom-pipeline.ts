// The index pipeline, put together from its steps, with one operator of your own among them:
//   npx tsx custom-pipeline.ts clip.mp4
import {
  describe,
  eachChannel,
  encodeShots,
  type Frame,
  isShotEnd,
  loadModel,
  markShots,
  readFrames,
  type ShotEnd,
  scoreConcepts,
} from 'framesift';
import { defer, filter, from, type MonoTypeOperatorFunction, pipe } from 'rxjs';

/** Keeps a frame every `seconds` by its own time, which suits a variable frame rate. The ends of shots must pass. */
function everySeconds(seconds: number): MonoTypeOperatorFunction<Frame | ShotEnd> {
  // `defer` gives each subscription its own state.
  return (items) =>
    defer(() => {
      let due = -Infinity;
      return items.pipe(
        filter((item) => {
          if (!isShotEnd(item) && item.time < due) return false;
          due = isShotEnd(item) ? -Infinity : item.time + seconds;
          return true;
        }),
      );
    });
}

/** As the command does, it passes over the parts of a frame that stand still. */
const ASSIGN = { method: 'ntn', stillRadius: 0.2 };

const model = await loadModel();

await from(readFrames(process.argv[2] ?? 'clip.mp4'))
  .pipe(
    markShots(),
    everySeconds(0.5),
    eachChannel(model.channels, (channel) => pipe(describe(channel.settings.features), encodeShots(channel, ASSIGN))),
    scoreConcepts(model),
  )
  .forEach(({ startFrame, endFrame, concepts }) => {
    const best = concepts.reduce((a, b) => (b.score > a.score ? b : a));
    console.log(startFrame, endFrame, best.concept, best.score.toFixed(3));
  });
