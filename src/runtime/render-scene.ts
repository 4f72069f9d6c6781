import { from, map } from 'rxjs';
import { UsageError } from '../errors.js';
import type { StoredScene } from '../io/arrow/read-scenes.js';
import type { Input } from '../io/media/inputs.js';
import { readStoredStrips, unpackStrips } from '../io/raster/stored-strips.js';
import { addRow, canvasFor, drawScene } from '../methods/radar/drawing.js';
import { powerOf } from '../methods/radar/lines.js';
import type { Strip } from '../methods/radar/strip.js';
import { labelRows } from '../methods/regions/label-rows.js';
import { toIntensity } from '../operators/to-intensity.js';
import type { Monitor } from './monitor.js';
import { writePicture } from './render.js';

const MOST_PIXELS = 2 ** 24;
const LIKELY_SCORE = 0.5;

async function* stripsOf({ source }: Input, monitor: Monitor): AsyncGenerator<Strip> {
  const options = {
    codec: 'raw',
    signal: monitor.signal,
    onBadFrame: monitor.problem,
    onProgress: (done: number) => monitor.progress('render', done),
  } as const;
  for await (const stored of readStoredStrips(source, options)) yield* unpackStrips(stored);
}

/** Draws a scene with its regions and its detections of at least `minScore`. Returns by how much it was shrunk. */
export async function renderScene(
  path: string,
  input: Input,
  scene: StoredScene,
  minScore: number,
  monitor: Monitor,
): Promise<number> {
  const canvas = canvasFor(scene.width, scene.height, MOST_PIXELS);
  const { width, height, factor } = canvas;
  const checked = (strip: Strip): Strip => {
    if (strip.width === scene.width) return strip;
    throw new UsageError(
      `${input.stream} is ${strip.width} pixels wide, and the results are for a scene of ${scene.width}`,
    );
  };
  await from(stripsOf(input, monitor))
    .pipe(map(checked), toIntensity({ scale: scene.scale, bands: scene.bands }))
    .forEach((item) => {
      if (item.kind !== 'intensity') return;
      for (const [y, line] of item.lines.entries()) addRow(canvas, item.top + y, powerOf(line, item.scene.weights));
    });
  const ids = new Float64Array(width * height);
  let y = 0;
  for (const row of labelRows(scene.masks, scene.width)) {
    for (let x = 0; x < width && y % factor === 0; x++) ids[(y / factor) * width + x] = row[x * factor];
    y++;
  }
  const targets = scene.detections
    .filter(({ score }) => score >= minScore)
    .map((found) => ({ ...found, likely: found.score >= LIKELY_SCORE }));
  await writePicture(path, drawScene(canvas, { ids, width, height }, targets), canvas);
  return factor;
}
