// Shot detection on film, on unedited footage, and on edits that are made here from unedited clips.
import { filter, from, lastValueFrom, type ObservableInput, take, toArray } from 'rxjs';
import { type Frame, isShotEnd, markShots, readFrames } from '../../src/index.js';
import { readRows, runInto } from '../command.js';
import { dataPath, videosIn } from '../data.js';
import { equalTo, type Figure } from '../figure.js';

const CLIP_FRAMES = 45;
const BLACK = { luma: 16, chroma: 128 };
/** A gradual transition may be placed this many frames after its end. */
const SLACK = 4;

async function boundaries(frames: ObservableInput<Frame>): Promise<number[]> {
  const ends = await lastValueFrom(from(frames).pipe(markShots({ maxFrames: 1e9 }), filter(isShotEnd), toArray()));
  return ends.slice(1).map(({ shotEnd }) => shotEnd.startFrame);
}

/** `share` of `b` and the rest of `a`, dimmed to `gain`. */
function mix(a: Frame, b: Frame, share: number, gain: number): Frame {
  const pixels = a.pixels.map((value, i) => {
    const black = i < a.width * a.height ? BLACK.luma : BLACK.chroma;
    return Math.round(black + gain * (value + share * (b.pixels[i] - value) - black));
  });
  return { ...a, pixels };
}

function join(a: Frame[], b: Frame[], length: number, kind: string): Frame[] {
  const between = a.slice(a.length - length).map((frame, i) => {
    const share = (i + 1) / (length + 1);
    return kind === 'fade' ? mix(frame, b[i], Math.round(share), Math.abs(1 - 2 * share)) : mix(frame, b[i], share, 1);
  });
  return [...a.slice(0, a.length - length), ...between, ...b.slice(length)].map((frame, index) => ({
    ...frame,
    index,
  }));
}

async function* madeEdits(): AsyncGenerator<Figure> {
  const clips: Frame[][] = [];
  for (const path of videosIn('ucf101-8').filter((_, i) => i % 2 === 0)) {
    const frames = await lastValueFrom(from(readFrames(path)).pipe(take(CLIP_FRAMES), toArray()));
    if (frames.length === CLIP_FRAMES && frames[0].pixels.length === (clips[0] ?? frames)[0].pixels.length)
      clips.push(frames);
  }
  for (const [kind, lengths] of [
    ['cut', [0]],
    ['fade', [9, 15, 25]],
    ['dissolve', [8, 15, 25]],
  ] as const) {
    let found = 0;
    let extra = 0;
    for (const [i, clip] of clips.entries()) {
      const length = lengths[i % lengths.length];
      // Every other pair shows the same kind of action, which is the harder case.
      const starts = await boundaries(join(clip, clips[(i + (i % 2 ? 3 : 23)) % clips.length], length, kind));
      const hit = starts.some((start) => start >= CLIP_FRAMES - length && start <= CLIP_FRAMES + (length && SLACK));
      found += Number(hit);
      extra += starts.length - Number(hit);
    }
    yield {
      name: `${kind}s made between UCF101 clips`,
      value: `${found} of ${clips.length} found, ${extra} other boundaries`,
    };
  }
}

export async function* shotBoundaries(full: boolean): AsyncGenerator<Figure> {
  const shots = readRows(runInto('index', dataPath('video/Megamind.avi')), 'shots');
  const found = `${shots.at(-1)?.end} frames; ${shots.map(({ start }) => start).join(', ')}`;
  yield equalTo('Megamind.avi: shots start at', found, '270 frames; 0, 98, 154, 200');

  const unedited = [dataPath('video/vtest.avi'), ...['davis2016', 'camvid', 'cdnet'].flatMap(videosIn)];
  let spurious = 0;
  for (const path of unedited) spurious += (await boundaries(readFrames(path))).length;
  yield equalTo(`boundaries in ${unedited.length} unedited videos`, String(spurious), '0');
  if (full) yield* madeEdits();
}
