import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Entry } from '../io/arrow/journal.js';
import type { Input } from '../io/media/inputs.js';
import type { Sink } from '../io/sink.js';
import { fingerprintOf } from '../pipelines/fingerprint.js';
import type { Plan } from '../pipelines/pipeline.js';
import type { Monitor } from './monitor.js';
import type { PoolOptions } from './pool.js';
import { type Probe, withProbe } from './probe.js';
import { readInputs, type Totals } from './read-inputs.js';
import type { Recorder } from './recorder.js';

export interface Run extends PoolOptions {
  readonly plan: Plan;
  readonly recorder: Recorder;
  readonly monitor: Monitor;
  readonly probe?: Probe;
}

/** Changes when the input's files do. URLs and pipes have none, since they may give anything next time. */
async function keyOf({ stream, epoch, source }: Input): Promise<string | undefined> {
  if (source.kind === 'live') return undefined;
  const paths = source.kind === 'media' ? [source.path] : source.kind === 'sequence' ? source.paths : [];
  const files: unknown[] = [];
  for (const path of paths) {
    const info = await stat(path).catch(() => undefined);
    if (info ? !info.isFile() : path.includes('://')) return undefined;
    files.push([resolve(path), info?.size, info?.mtimeMs]);
  }
  return fingerprintOf(JSON.stringify([stream, epoch, source, files]));
}

/** `earlier` is how far the runs before, with the same settings and sink, came with each input. */
export async function runFiles(
  all: readonly Input[],
  run: Run,
  sink: Sink,
  earlier: ReadonlyMap<string, Entry> = new Map(),
): Promise<Totals & { skipped: number }> {
  const { recorder, monitor } = run;
  const inputs: (Input & { key?: string; entry: Entry })[] = [];
  for (const input of all) {
    const key = await keyOf(input);
    const entry = earlier.get(key ?? '') ?? { from: 0, outputs: 0, whole: false, problems: [] };
    if (!entry.whole) inputs.push({ ...input, key, entry });
    else for (const [source, reason] of entry.problems) monitor.problem(source, reason);
  }

  const totals = await readInputs(
    inputs,
    { kind: 'pipeline', plan: withProbe(run.plan, run.probe) },
    {
      ...run,
      stage: run.plan.pipeline,
      bookmarks: inputs.map(({ entry }) => entry),
      async onOutputs(results, place, bookmark): Promise<void> {
        await recorder.room();
        const input = inputs[place];
        input.entry = { ...input.entry, ...bookmark };
        return sink.write(
          results.flatMap((result) => recorder.record(input, result)),
          input.key ? [input.key, input.entry] : undefined,
        );
      },
      async onProblem(source, reason, place): Promise<void> {
        const input = inputs[place];
        if (input.entry.problems.some((own) => own[0] === source && own[1] === reason))
          return monitor.problem(source, reason);
        if (input.source.kind !== 'live')
          input.entry = { ...input.entry, problems: [...input.entry.problems, [source, reason]] };
        await sink.write(recorder.problem(input, source, reason), input.key ? [input.key, input.entry] : undefined);
      },
    },
  );
  return { ...totals, skipped: all.length - inputs.length };
}
