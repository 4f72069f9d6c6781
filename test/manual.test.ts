import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startBroker } from '../scripts/kafka/broker.js';
import { makeSampleVideo } from '../scripts/sample-video.js';
import { encoderSlot } from '../src/methods/encoder/slot.js';
import { featureSlot } from '../src/methods/features/slot.js';
import { choose } from '../src/methods/slot.js';
import { freshArrays } from '../src/methods/workspace.js';
import { ROOT, until } from './support/command.js';
import { encodeImage, readRows, temporaryFolder, write } from './support/files.js';
import { missing } from './support/kafka.js';
import { geoTiffOf, harbour, UTM } from './support/radar.js';
import { README_COMMANDS } from './support/readme.js';
import { picture, scene, tinyModel } from './support/synthetic.js';

const at = temporaryFolder();
const own = README_COMMANDS.filter((line) => line.startsWith('npx framesift '));

/** As a user types it, in a folder where framesift is installed. */
function type(line) {
  const env = { ...process.env, npm_config_offline: 'true', npm_config_yes: 'false' };
  const child = spawn('sh', ['-c', line], { cwd: at(), env, detached: true });
  const shell = { printed: '', ended: once(child, 'close'), stop: () => process.kill(-child.pid, 'SIGTERM') };
  onTestFinished(() => void (child.exitCode ?? child.signalCode ?? shell.stop()));
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      shell.printed += text;
    });
  }
  return shell;
}

async function succeed(line) {
  const shell = type(line);
  expect((await shell.ended)[0], `${line}\n${shell.printed}`).toBe(0);
}

async function browse(line) {
  const shell = type(`${line} --port 0 --no-open`);
  await Promise.race([until(() => /http:\S+/.test(shell.printed)), shell.ended]);
  expect(await (await fetch(/http:\/\/[\d.:]+/.exec(shell.printed)[0])).text()).toContain('framesift');
  shell.stop();
  await shell.ended;
}

it("the README's commands on files run, in their order", async () => {
  mkdirSync(at('node_modules', '.bin'), { recursive: true });
  symlinkSync(`${ROOT}/dist/cli/main.js`, at('node_modules', '.bin', 'framesift'));
  makeSampleVideo(at('my.mp4'), 8, '192x144');
  write(at('scene.tif'), geoTiffOf(harbour(), UTM));
  for (const [seed, name] of ['photo', 'clips/a/1', 'clips/a/2', 'clips/b/1', 'clips/b/2'].entries())
    write(at(`${name}.jpg`), await encodeImage(picture(scene(seed), 200, 160), 'jpeg'));
  for (const line of own.filter((command) => !command.includes('--brokers')))
    await (line.includes(' serve ') ? browse(line) : succeed(line));
  const made = [
    'results/export/shots.parquet',
    'mine.fsm',
    'regions.mp4',
    'alerts/masks',
    'ships/export/detections.geojson',
  ];
  expect(made.filter((path) => !existsSync(at(path)))).toEqual([]);
}, 300_000);

it.skipIf(missing)(
  "the README's commands on Kafka give the shots of the file",
  async () => {
    const broker = await startBroker();
    onTestFinished(() => broker.stop());
    for (const line of own.filter((command) => command.includes('--brokers')))
      await succeed(line.replace('127.0.0.1:9092', broker.address));
    const starts = (folder) => readRows(at(folder), 'shots').map(({ start_frame }) => start_frame);
    expect([starts('results'), starts('collected')]).toEqual([
      [0, 8, 16],
      [0, 8, 16],
    ]);
  },
  300_000,
);

it("CI runs the README's other commands", () => {
  const elsewhere = ['.ci/run', 'test/package/install.check.ts']
    .map((path) => readFileSync(`${ROOT}/${path}`, 'utf8'))
    .join();
  const others = README_COMMANDS.filter((line) => !own.includes(line));
  expect(others).toContain('npm test');
  expect(others.filter((line) => !elsewhere.includes(line))).toEqual([]);
});

it('the worked example of a method is one', async () => {
  const [, code] = /```ts\n(.*?)```/s.exec(readFileSync(`${ROOT}/docs/adding-a-method.md`, 'utf8'));
  const { presence } = await import(
    write(at('presence.ts'), code.replaceAll("from '", `from '${ROOT}/src/methods/encoder/`))
  );
  const [{ parameters }] = tinyModel().channels;
  const slot = { ...encoderSlot, methods: [...encoderSlot.methods, presence] };
  const encoder = choose(slot, { method: 'presence', least: 0.5 }).load(parameters, {});
  const state = encoder.start();
  encoder.add(state, choose(featureSlot).describe(picture(scene(1)), freshArrays));
  const present = encoder.finish(state).filter((value) => value > 0);
  expect([...new Set(present)]).toEqual([expect.closeTo(1 / Math.sqrt(present.length))]);
});

const pages = [
  'README.md',
  'models/README.md',
  ...readdirSync(`${ROOT}/docs`)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

it('the README lists every page', () => {
  expect(pages.slice(1).filter((page) => !textOf('README.md').includes(`](${page})`))).toEqual([]);
});

it.each(pages)('each link in %s leads to a file and a heading', (page) => {
  const anchorsIn = (path) =>
    [...textOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = [...textOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const path = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, path)) || (anchor && !anchorsIn(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
