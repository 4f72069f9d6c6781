// Serves the viewer beside a run. It has a thread of its own, so that no search or tile delays a commit, and so that
// the run outlives it if it fails.

import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { causeOf, UsageError } from '../../errors.js';
import { inPackage } from '../../home.js';
import { loadSharp } from '../../io/media/image.js';
import { redacted } from '../../io/secrets.js';
import type { Plan } from '../../pipelines/pipeline.js';
import { pipelineNamed } from '../../pipelines/registry.js';
import { eventsTable } from '../../pipelines/tables.js';
import type { Monitor } from '../../runtime/monitor.js';
import { createProbe, type Probe, tell } from '../../runtime/probe.js';
import type { Outlet } from '../../runtime/recorder.js';
import type { ViewerOptions } from '../viewer.js';
import type { Started } from './thread.js';

const PROGRESS_MS = 250;
/** For ending the decoders that it has started. */
const CLOSING_MS = 1000;

export interface Attached {
  readonly url: string;
  readonly probe: Probe;
  /** Says that the run has started. Closing the outlet says that it is done. */
  outletFor(plan: Plan): Outlet;
  /** One that also tells the page. */
  watching(monitor: Monitor): Monitor;
  close(): Promise<void>;
}

function outletFor(probe: Probe, { pipeline, metadata }: Plan): Outlet {
  tell(probe, {
    kind: 'plan',
    pipeline,
    strips: pipelineNamed(pipeline).takes === 'strips',
    layouts: metadata.layouts,
  });
  return {
    take({ stream, epoch }, { rows }): void {
      const events = eventsTable.in(rows);
      if (events.length > 0) tell(probe, { kind: 'events', stream, epoch, rows: [eventsTable.of(events)] });
    },
    close: async () => tell(probe, { kind: 'done' }),
  };
}

function watching(probe: Probe, monitor: Monitor): Monitor {
  let toldAt = 0;
  return {
    ...monitor,
    progress(stage, fraction, frames): void {
      monitor.progress(stage, fraction, frames);
      if (fraction === undefined || (fraction < 1 && performance.now() - toldAt < PROGRESS_MS)) return;
      toldAt = performance.now();
      tell(probe, { kind: 'progress', fraction });
    },
    problem(source, reason): void {
      monitor.problem(source, reason);
      tell(probe, { kind: 'notice', level: 'error', text: redacted(`${source}: ${reason}`) });
    },
    warning(warning): void {
      monitor.warning(warning);
      tell(probe, { kind: 'notice', level: 'warning', text: redacted(warning) });
    },
  };
}

export async function attachViewer(options: ViewerOptions, onWarning: (warning: string) => void): Promise<Attached> {
  // sharp's libraries must be held by the main thread, or the first worker to end unloads them.
  await loadSharp();
  const probe = createProbe();
  const thread = new Worker(inPackage('dist/viewer/live/thread.js'), { workerData: { ...options, probe } });
  const [started] = (await once(thread, 'message')) as [Started];
  if ('refusal' in started) throw new UsageError(started.refusal);
  thread.on('error', (error) => onWarning(`the viewer has failed, and the run goes on without it: ${causeOf(error)}`));
  const exited = new Promise((resolve) => thread.once('exit', resolve));
  return {
    url: started.url,
    probe,
    outletFor: (plan) => outletFor(probe, plan),
    watching: (monitor) => watching(probe, monitor),
    async close(): Promise<void> {
      thread.postMessage('close');
      await Promise.race([exited, sleep(CLOSING_MS, undefined, { ref: false })]);
      await thread.terminate();
    },
  };
}
