// What a `watch` or `segment` run found in each frame, for drawing over it.
import { layoutIn } from '../../io/arrow/read-tracks.js';
import { groupBy } from '../../io/group-by.js';
import type { StreamName } from '../../pipelines/pipeline.js';
import { detectionsTable, eventsTable, masksTable, regionsTable } from '../../pipelines/tables.js';
import type { Layout, Sight, Size } from '../shapes.js';
import { distinct } from './collections.js';
import type { Folder } from './folder.js';

type MaskRow = ReturnType<typeof masksTable.in>[number];
type DetectionRow = ReturnType<typeof detectionsTable.in>[number];

/** Frames whose boxes are looked at for the size of the picture. */
const SIZED_FRAMES = 100;

/** From the rows of one frame. */
export function sightOf(
  masks: readonly MaskRow[],
  detections: readonly DetectionRow[],
): Pick<Sight, 'mask' | 'tracks'> {
  const strips = distinct(masks, ({ y0 }) => y0).sort((a, b) => a.y0 - b.y0);
  const last = strips.at(-1);
  return {
    mask: last && {
      width: last.width,
      height: last.y0 + last.height,
      ids: strips.flatMap(({ run_ids: ids }) => Array.from(ids)),
      lengths: strips.flatMap(({ run_lengths: lengths }) => Array.from(lengths)),
    },
    tracks: distinct(detections, ({ track }) => track).map(({ track, x0, y0, x1, y1 }) => ({ track, x0, y0, x1, y1 })),
  };
}

/** In order of frame. */
export async function sightsIn(folder: Folder, name: StreamName, time: readonly [number, number]): Promise<Sight[]> {
  const where = { ...name, time };
  const frameOf = ({ frame }: { frame: number }): string => String(frame);
  const masks = groupBy(await folder.table(masksTable).find(where), frameOf);
  const detections = groupBy(await folder.table(detectionsTable).find(where), frameOf);
  return [...new Map<string, { frame: number; time: number }[]>([...masks, ...detections])]
    .map(([key, [{ frame, time: own }]]) => ({
      frame,
      time: own,
      ...sightOf(masks.get(key) ?? [], detections.get(key) ?? []),
    }))
    .sort((a, b) => a.frame - b.frame);
}

export async function storedLayout(folder: Folder, { stream, epoch }: StreamName): Promise<Layout | undefined> {
  for (const table of [folder.table(masksTable), folder.table(detectionsTable), folder.table(eventsTable)]) {
    const block = (await table.blocks()).findLast(({ spans }) => spans.get(stream)?.some((own) => own.epoch === epoch));
    if (block) return layoutIn(block.metadata.get('framesift.layouts'), stream);
  }
  return undefined;
}

function extentOf(boxes: readonly { x1: number; y1: number }[]): Size | undefined {
  const [width, height] = (['x1', 'y1'] as const).map((side) =>
    boxes.reduce((most, box) => Math.max(most, box[side]), 0),
  );
  return width > 0 ? { width, height } : undefined;
}

/**
 * No table holds the size of a stream's frames. Regions fill the frame, and a track's area is its pixels in the
 * mask times the scale; with neither, it is only as far as the boxes reach.
 */
export async function sizeFromRows(folder: Folder, name: StreamName): Promise<Size | undefined> {
  const [regions] = await folder.table(regionsTable).spansOf(name);
  if (regions)
    return extentOf(await folder.table(regionsTable).find({ ...name, frame: [regions.frame[0], regions.frame[0]] }));
  const [span] = await folder.table(detectionsTable).spansOf(name);
  const first = (span ?? (await folder.table(masksTable).spansOf(name)).at(0))?.frame[0] ?? 0;
  const where = { ...name, frame: [first, first + SIZED_FRAMES] } as const;
  const detections = await folder.table(detectionsTable).find(where);
  const masks = distinct(await folder.table(masksTable).find(where), ({ frame, y0 }) => `${frame} ${y0}`);
  const { mask } = sightOf(
    masks.filter(({ frame }) => frame === first),
    [],
  );
  if (!mask) return extentOf(detections);
  const areas = new Map(detections.map(({ frame, track, area }) => [`${frame} ${track}`, area]));
  let pixels = 0;
  for (const { frame, run_ids: ids, run_lengths: lengths } of masks)
    for (const [run, id] of ids.entries()) if (areas.has(`${frame} ${id}`)) pixels += lengths[run];
  const scale = pixels > 0 ? Math.sqrt([...areas.values()].reduce((sum, area) => sum + area) / pixels) : 1;
  return { width: Math.round(scale * mask.width), height: Math.round(scale * mask.height) };
}
