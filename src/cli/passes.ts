import { dirname } from 'node:path';
import { UsageError } from '../errors.js';
import { prepareFolder, spareInputs } from '../io/atomic-file.js';
import type { RadarConfig } from '../pipelines/sar/pipeline.js';
import { loadOptionalConfig } from '../runtime/config.js';
import { segmentPasses } from '../runtime/segment-passes.js';
import { count, exitStatus, withTerminal } from './terminal.js';

const REGIONS_SHOWN = 10;

interface Flags {
  readonly to: string;
  readonly delta: number;
  readonly set: readonly string[];
  readonly json?: boolean;
}

export async function passes(paths: readonly string[], { to, delta, set, json }: Flags): Promise<number> {
  if (paths.length < 2) throw new UsageError('name at least two passes, in their order');
  if (!/\.tiff?$/i.test(to)) throw new UsageError(`--to ${to}: name a .tif`);
  await spareInputs('--to', to, paths);
  const { sar } = (await loadOptionalConfig(undefined, ['pipeline=sar', ...set])).config as unknown as RadarConfig;
  await prepareFolder(dirname(to));
  const { outcome: regions, terminal } = await withTerminal({ drains: false }, (monitor) =>
    segmentPasses(paths, to, sar, { delta, alpha: 0.001, global: true }, monitor),
  );
  const lines = regions
    .slice(0, REGIONS_SHOWN)
    .map(
      ({ region, area, curve }) =>
        `${String(region).padStart(4)}${count(area, 'pixel').padStart(20)}  ${curve.map((level) => level.toFixed(1).padStart(6)).join('')} dB`,
    );
  console.log(
    json
      ? JSON.stringify(regions)
      : [
          `Wrote ${count(regions.length, 'region')} to ${to}. The largest, with their mean in each pass:`,
          ...lines,
        ].join('\n'),
  );
  return exitStatus(terminal);
}
