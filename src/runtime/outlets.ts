// What a `watch` run does with its events besides storing them: it posts them, and saves their clips.
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { causeOf } from '../errors.js';
import { prepareFolder } from '../io/atomic-file.js';
import { createBudget } from '../io/budget.js';
import { writeVideo } from '../io/media/write-video.js';
import { dateText } from '../io/time-text.js';
import { openWebhook, type WebhookOptions } from '../io/webhook.js';
import type { Footage } from '../operators/keep-footage.js';
import { eventsTable } from '../pipelines/tables.js';
import type { WatchConfig } from '../pipelines/watch/pipeline.js';
import type { Monitor } from './monitor.js';
import type { Outlet } from './recorder.js';

const BODY_VERSION = 1;
/** Frames that wait for an encoder. Files are held back at the first; Kafka can't be, and loses frames at the second. */
const WAITING_BYTES = { slowed: 2 ** 25, most: 2 ** 28 };
/** A clip that gets no frame for this long is finished, as when its stream has gone to another worker. */
const IDLE_MS = 30_000;

function webhookOutlet(options: WebhookOptions, monitor: Monitor): Outlet {
  const { post, close } = openWebhook(options, monitor.warning);
  return {
    take({ stream, epoch }, { rows }): void {
      for (const { thumbnail = [], signal, timestamp, ...row } of eventsTable.in(rows)) {
        post(`${row.event_id}-${row.phase}`, {
          ...{ version: BODY_VERSION, stream, epoch, ...row },
          timestamp: timestamp === undefined ? undefined : dateText(timestamp),
          thumbnail: Buffer.from(thumbnail).toString('base64'),
          signal: [...signal],
        });
      }
    },
    close,
  };
}

interface Writer {
  readonly frames: PassThrough;
  readonly idle: NodeJS.Timeout;
}

function clipOutlet(folder: string, monitor: Monitor): Outlet {
  const writers = new Map<string, Writer>();
  const writing = new Set<Promise<void>>();
  const budget = createBudget(WAITING_BYTES.slowed);
  let waiting = 0;

  function count(bytes: number): void {
    waiting += bytes;
    if (bytes > 0) budget.take(bytes);
    else budget.release(-bytes);
  }

  function finish(clip: string): void {
    clearTimeout(writers.get(clip)?.idle);
    writers.get(clip)?.frames.end();
    writers.delete(clip);
  }

  function start({ clip, from, fps, pictures: [picture] }: Footage): Writer {
    const frames = new PassThrough({ objectMode: true });
    async function* taken(): AsyncGenerator<Uint8Array> {
      for await (const pixels of frames.iterator({ destroyOnReturn: false })) {
        count(-pixels.length);
        yield pixels;
      }
    }
    // Its start was written by a worker that has gone.
    const name = from > 0 ? clip.replace('.', `-from-${from}.`) : clip;
    const done: Promise<void> = writeVideo(join(folder, name), { ...picture, fps }, taken())
      .catch(async (error: unknown) => {
        monitor.problem(name, causeOf(error));
        for await (const _ of taken());
      })
      .finally(() => writing.delete(done));
    writing.add(done);
    const writer = { frames, idle: setTimeout(finish, IDLE_MS, clip) };
    writers.set(clip, writer);
    return writer;
  }

  return {
    take(_name, { footage = [] }): void {
      for (const part of footage) {
        if (part.pictures.length > 0 && waiting > WAITING_BYTES.most)
          monitor.warning('clips come faster than they are encoded, and lose frames');
        else if (part.pictures.length > 0) {
          const { frames, idle } = writers.get(part.clip) ?? start(part);
          idle.refresh();
          for (const { pixels } of part.pictures) {
            count(pixels.length);
            frames.write(pixels);
          }
        }
        if (part.last) finish(part.clip);
      }
    },
    room: budget.room,
    async close(): Promise<void> {
      for (const clip of [...writers.keys()]) finish(clip);
      await Promise.all(writing);
    },
  };
}

export async function openOutlets({ webhook, clips }: Partial<WatchConfig>, monitor: Monitor): Promise<Outlet[]> {
  const posting = webhook?.url === undefined ? [] : [webhookOutlet({ ...webhook, url: webhook.url }, monitor)];
  if (clips?.folder === undefined) return posting;
  await prepareFolder(clips.folder);
  return [...posting, clipOutlet(clips.folder, monitor)];
}
