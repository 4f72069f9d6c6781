// How long a person waits: for `--help`, and for the viewer in a real browser with 100,000 shots. These are times by
// the clock, so the machine must be idle.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { filesOf } from '../src/io/arrow/read-tables.js';
import { indices, quantile } from '../src/methods/maths/vector.js';
import { launchChromium } from './browser.js';
import { MAIN, runInto, settings } from './command.js';
import { dataPath, scratchPath } from './data.js';
import { atMost, type Figure } from './figure.js';
import { type ManyShots, writeManyShots } from './many-shots.js';

const HELP_RUNS = 21;
const SIZES = { small: 1000, large: 100_000 };
const STREAMS = 10;
const REPEATS = 7;
/** Beyond this, a person's train of thought is broken. */
const PATIENCE_MS = 1000;
const LONGEST_MS = 300_000;

function helpSpeed(): Figure {
  // Loading certificates would treble the time of a bare Node, and flatter us.
  const { NODE_EXTRA_CA_CERTS: _certificates, NODE_OPTIONS: _options, ...env } = process.env;
  const timeOf = (...words: string[]): number => {
    const began = performance.now();
    if (spawnSync(process.execPath, words, { env }).status !== 0) throw new Error(`node ${words.join(' ')} failed`);
    return performance.now() - began;
  };
  const pairs = indices(HELP_RUNS).map(() => [timeOf(MAIN, '--help'), timeOf('-e', '0')]);
  const [ours, bare] = [0, 1].map((side) =>
    quantile(
      pairs.map((pair) => pair[side]),
      0.5,
    ),
  );
  const value = `${(ours / bare).toFixed(2)} times (${ours.toFixed(0)} against ${bare.toFixed(0)} ms)`;
  return { ...atMost('`framesift --help`, as a multiple of `node -e 0`', ours / bare, 4, 2), value };
}

async function realShots(): Promise<Pick<ManyShots, 'examples' | 'metadata'>> {
  const examples: ManyShots['examples'][number][] = [];
  let model = '';
  for await (const file of filesOf(
    runInto('index', dataPath('bsds500/images'), ...settings('output.codes=false')),
    'shots',
  )) {
    for (const { vector, thumbnail } of file) examples.push({ vector: vector.toArray(), thumbnail });
    model = file.schema.metadata.get('framesift.model') ?? '';
  }
  return { examples, metadata: { model } };
}

/** Until the cards in sight are others than before, fill the grid, and have their thumbnails. */
async function timeUntilShown(page: Page, act: () => Promise<unknown>): Promise<number> {
  const pictures = `[...document.querySelectorAll('[aria-label=Shots] img')]`;
  await page.evaluate(`for (const picture of ${pictures}) picture.dataset.old = true`);
  const began = performance.now();
  await act();
  await page.evaluate(`new Promise((resolve, reject) => {
    const isShown = (all) => all.length >= 16 && all.every((own) => own.naturalWidth > 0 && !own.dataset.old);
    const look = () => (isShown(${pictures}) ? resolve() : requestAnimationFrame(look));
    setTimeout(reject, ${LONGEST_MS}, new Error('the shots were not shown'));
    look();
  })`);
  return performance.now() - began;
}

function actionsOn(page: Page, image: string): Record<string, (round: number) => Promise<unknown>> {
  const grid = `document.querySelector('[aria-label=Shots]')`;
  const goTo = (hash: string): Promise<unknown> => page.evaluate(`location.hash = ${JSON.stringify(hash)}`);
  return {
    'a jump of the scroll bar': (round) =>
      page.evaluate(`${grid}.scrollTop = ${grid}.scrollHeight * ${(round + 1) / (REPEATS + 1)}`),
    "one stream's shots": (round) => goTo(`shots?stream=video${round + 1}`),
    'a search by concept': (round) => goTo(`shots?concept=concept${round}`),
    '"more like this"': (round) => goTo(`shots?like=${100 * round}+0+video3`),
    'a search by image': () => page.locator('[type=file]').setInputFiles(image),
  };
}

async function visit(
  page: Page,
  folder: string,
): Promise<{ times: Map<string, number>; opening: number; megabytes: number; elements: number }> {
  const server = spawn(process.execPath, [MAIN, 'serve', folder, '--port', '0'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [url] = /http\S+/.exec(String((await once(server.stdout, 'data'))[0])) ?? [''];
    const opening = await timeUntilShown(page, () => page.goto(url));
    const times = new Map<string, number>();
    for (const [name, act] of Object.entries(actionsOn(page, dataPath('bsds500/images/101085.jpg')))) {
      const all: number[] = [];
      for (const round of indices(REPEATS)) all.push(await timeUntilShown(page, () => act(round)));
      times.set(name, quantile(all, 0.5));
    }
    const [, kilobytes] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, 'utf8')) ?? [];
    return { times, opening, megabytes: Number(kilobytes) / 1024, elements: await page.locator('*').count() };
  } finally {
    server.kill();
  }
}

export async function* viewerSpeed(): AsyncGenerator<Figure> {
  yield helpSpeed();
  const real = await realShots();
  const [small, large] = [scratchPath('small'), scratchPath('large')];
  await writeManyShots(small, { ...real, shots: SIZES.small, streams: STREAMS, concepts: 15 });
  await writeManyShots(large, { ...real, shots: SIZES.large, streams: STREAMS, concepts: 15 });
  const browser = await launchChromium();
  try {
    const visited = async (folder: string): ReturnType<typeof visit> => {
      const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
      return visit(page, folder).finally(() => page.close());
    };
    const [few, first, later] = [await visited(small), await visited(large), await visited(large)];
    const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;
    yield {
      name: 'the first page of 100,000 shots, with no search cache; with one',
      value: `${seconds(first.opening)}; ${seconds(later.opening)}`,
    };
    for (const [name, time] of later.times) {
      const value = `${time.toFixed(0)} ms, ${(time / (few.times.get(name) ?? NaN)).toFixed(1)} times that with 1,000 shots`;
      yield { ...atMost(name, time, PATIENCE_MS, 0), value };
    }
    yield {
      name: "the page's elements; the server's peak memory",
      value: `${later.elements}; ${later.megabytes.toFixed(0)} MB`,
    };
  } finally {
    await browser.close();
  }
}
