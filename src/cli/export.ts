import { join, parse } from 'node:path';
import { UsageError } from '../errors.js';
import { readScenes, type StoredScene } from '../io/arrow/read-scenes.js';
import { matchStream, streamsIn } from '../io/arrow/read-tables.js';
import { exportDetections, exportLabels } from '../runtime/export-scenes.js';
import { printable } from './log.js';
import { count, exitStatus, withTerminal } from './terminal.js';

interface Flags {
  readonly to?: string;
  readonly stream?: string;
  readonly lambda?: number;
  readonly minScore?: number;
}

const isGeoJson = (path: string): boolean => /\.(geo)?json$/i.test(path);
const isTiff = (path: string): boolean => /\.tiff?$/i.test(path);

/** Stream names come from Kafka keys too, so only their plain characters reach a file's name. */
function labelFiles(scenes: readonly StoredScene[], folder: string): [string, StoredScene][] {
  const taken = new Set<string>();
  return scenes.map((scene) => {
    const stem =
      parse(scene.stream)
        .name.replace(/[^\p{L}\p{N}_-]+/gu, '_')
        .slice(0, 60) || 'scene';
    let name = stem;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}-${copy}`;
    taken.add(name.toLowerCase());
    return [join(folder, `${name}.labels.tif`), scene];
  });
}

export async function exportResults(
  folder: string,
  { to = join(folder, 'export'), stream, lambda, minScore = -Infinity }: Flags,
): Promise<number> {
  const streams = await streamsIn(folder, 'scenes');
  if (streams.length === 0) throw new UsageError(`${folder} has no radar scenes; make some with "framesift run sar"`);
  const only = stream === undefined ? undefined : matchStream(streams, stream, folder);
  if (isTiff(to) && !only && streams.length > 1) {
    throw new UsageError(
      `${folder} has ${streams.length} scenes and a GeoTIFF holds one; choose it with --stream, or give --to a folder`,
    );
  }
  const scenes = await readScenes(folder, (name) => name === (only ?? name), lambda);
  const { terminal } = await withTerminal({ drains: false }, async (monitor) => {
    if (!isTiff(to)) {
      const path = isGeoJson(to) ? to : join(to, 'detections.geojson');
      console.log(
        printable(
          `Wrote ${count(await exportDetections(path, scenes, minScore, monitor.warning), 'detection')} to ${path}.`,
        ),
      );
    }
    if (isGeoJson(to)) return;
    const masked = scenes.filter(({ height }) => height > 0);
    const files = isTiff(to)
      ? masked.slice(-1).map((scene): [string, StoredScene] => [to, scene])
      : labelFiles(masked, to);
    for (const [path, scene] of files) await exportLabels(path, scene);
    console.log(
      printable(`Wrote the regions of ${count(files.length, 'scene')} to ${files.length === 1 ? files[0][0] : to}.`),
    );
  });
  return exitStatus(terminal);
}
