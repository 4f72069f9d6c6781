// All that the routes answer from.
import type { StreamName } from '../pipelines/pipeline.js';
import { listen, type News, type Probe } from '../runtime/probe.js';
import { Refusal } from './http/answers.js';
import { type Glimpses, keepGlimpses } from './live/glimpses.js';
import { type HealthRecord, recordHealth } from './live/health.js';
import { type FileSource, locate, type Whereabouts } from './media/locate.js';
import { openScenes, type Scenes } from './radar/scenes.js';
import { type Events, openEvents } from './results/events.js';
import { type Folder, openFolder } from './results/folder.js';
import { openShots, type Shots } from './results/shots.js';
import { openStreams, type StoredStream } from './results/streams.js';
import type { Notice, StreamKind } from './shapes.js';

const MOST_NOTICES = 50;

export interface Showing extends Whereabouts {
  /** For a search by image, if the folder has no copy of its own. */
  readonly model?: string;
  /** Into the pipeline that is running. */
  readonly probe?: Probe;
}

export interface State {
  readonly showing: Showing;
  readonly folder: Folder;
  readonly shots: Shots;
  readonly events: Events;
  readonly scenes: Scenes;
  readonly health: HealthRecord;
  readonly glimpses: Glimpses | undefined;
  /** The latest last. */
  notices(): Notice[];
  /** The running pipeline's, as in its tables' metadata. */
  layouts(): string | undefined;
  streams(kind: StreamKind): Promise<readonly StoredStream[]>;
  /** Refuses a stream that the results don't name. */
  sourceOf(name: StreamName, kinds: readonly StreamKind[]): Promise<FileSource>;
  close(): void;
}

export function openState(showing: Showing): State {
  const notices = new Map<string, Notice>();
  function notify(level: Notice['level'], text: string): void {
    notices.set(text, { level, text });
    if (notices.size > MOST_NOTICES) notices.delete(notices.keys().next().value as string);
  }
  const folder = openFolder(showing.folder, (source, reason) => notify('error', `${source}: ${reason}`));
  const shots = openShots(folder, (warning) => notify('warning', warning));
  const streams = openStreams(folder, shots);
  const events = openEvents(folder);
  const health = recordHealth();
  const glimpses = showing.probe && keepGlimpses(showing.probe);
  let layouts: string | undefined;

  function take(news: News): void {
    health.take(news);
    if (news.kind === 'plan') layouts = news.layouts;
    else if (news.kind === 'glimpse') glimpses?.take(news);
    else if (news.kind === 'events') events.add(news, news.rows);
    else if (news.kind === 'notice') notify(news.level, news.text);
  }

  async function sourceOf({ stream, epoch }: StreamName, kinds: readonly StreamKind[]): Promise<FileSource> {
    for (const kind of kinds) {
      const named = (await streams(kind)).find((own) => own.stream === stream && own.epoch === epoch);
      if (named) return locate(named, showing);
    }
    throw new Refusal(404, 'the results have no such stream and epoch');
  }

  const stopListening = showing.probe && listen(showing.probe, take);
  return {
    ...{ showing, folder, shots, events, health, glimpses, streams, sourceOf },
    scenes: openScenes(folder, (name) => sourceOf(name, ['scene'])),
    notices: () => [...notices.values()],
    layouts: () => layouts,
    close(): void {
      stopListening?.();
      shots.close();
    },
  };
}
