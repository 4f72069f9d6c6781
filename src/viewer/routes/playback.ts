// Frames and clips of the inputs that the results name.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { causeOf, InputError } from '../../errors.js';
import { layoutIn } from '../../io/arrow/read-tracks.js';
import { createCache } from '../../io/cache.js';
import { between, oneOf, whole } from '../../methods/options.js';
import type { StreamName } from '../../pipelines/pipeline.js';
import { type Answer, Refusal, type Routes } from '../http/answers.js';
import { NAMED, numeric, parameters, text } from '../http/query.js';
import { locateClip } from '../media/locate.js';
import { clipOf, frameAt, openPlayable, type Playable } from '../media/playback.js';
import { inTurns } from '../media/turns.js';
import { keyOf } from '../results/collections.js';
import { sizeFromRows, storedLayout } from '../results/sights.js';
import type { Source } from '../shapes.js';
import type { State } from '../state.js';

const LONGEST_CLIP_SECONDS = 300;
const MOST_DECODERS = 2;
const MOST_REMEMBERED = 256;

const SECONDS = numeric(between(0, 1e9));

export function playbackRoutes({ folder, events, health, layouts, showing, sourceOf }: State): Routes {
  const playables = createCache<Playable>(MOST_REMEMBERED);
  const inTurn = inTurns(MOST_DECODERS);

  async function playableOf(name: StreamName): Promise<Playable> {
    const source = await sourceOf(name, ['shots', 'frames']);
    const path = source.kind === 'media' ? source.path : source.paths[0];
    return playables(`${(await stat(path)).mtimeMs} ${source.kind} ${path}`, () => openPlayable(source));
  }

  async function describe(name: StreamName, signal: AbortSignal): Promise<Source> {
    const live = health.streams().some((own) => keyOf(own) === keyOf(name));
    const layout = live ? layoutIn(layouts(), name.stream) : await storedLayout(folder, name);
    try {
      const { still, width, height } = await inTurn(signal, () => playableOf(name));
      return { kind: still ? 'still' : 'video', size: { width, height }, layout };
    } catch (error) {
      if (!(error instanceof InputError || live)) throw error;
      return { kind: 'none', reason: causeOf(error), size: await sizeFromRows(folder, name), layout };
    }
  }

  return {
    'GET /view/source': async (question) => ({ json: await describe(parameters(question, NAMED), question.signal) }),
    async 'GET /api/frame'(question): Promise<Answer> {
      const { time, side, ...name } = parameters(question, {
        ...NAMED,
        time: SECONDS.default(0),
        side: numeric(whole(16, 16_384)).default(1920),
      });
      const { signal } = question;
      return {
        type: 'image/jpeg',
        content: await inTurn(signal, async () => frameAt(await playableOf(name), time, side, signal)),
      };
    },
    async 'GET /api/clip'(question): Promise<Answer> {
      const shape = { ...NAMED, from: SECONDS, to: SECONDS, type: oneOf('mp4', 'webm').default('mp4') };
      const { from, to, type, ...name } = parameters(question, shape);
      if (to <= from || to - from > LONGEST_CLIP_SECONDS)
        throw new Refusal(400, `to: expected a time after from, by up to ${LONGEST_CLIP_SECONDS} seconds`);
      const { signal } = question;
      return {
        type: `video/${type}`,
        content: await inTurn(signal, async () => clipOf(await playableOf(name), [from, to], type, signal)),
      };
    },
    async 'GET /view/event-clip'(question): Promise<Answer> {
      const event = await events.find(parameters(question, { id: text() }).id);
      const path = event?.clip && (await locateClip(event.clip, showing));
      if (!path) throw new Refusal(404, 'its clip is not finished yet, or is in a folder that --inputs must name');
      return { type: 'video/mp4', content: createReadStream(path) };
    },
  };
}
