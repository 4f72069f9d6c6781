import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { configPage } from '../../scripts/config-page.js';
import { loadModel } from '../../src/index.js';
import { channelsToTrain } from '../../src/pipelines/index/config.js';
import { loadConfig } from '../../src/runtime/config.js';
import { needsFitting } from '../../src/runtime/training/model-for-run.js';
import { ROOT } from '../support/command.js';
import { temporaryFolder, write } from '../support/files.js';

const at = temporaryFolder();

it('config/index-accurate.yaml needs a model of its own, whose channels it names', async () => {
  const { config } = await loadConfig(`${ROOT}/config/index-accurate.yaml`, []);
  expect(needsFitting(config, await loadModel())).toBe(true);
  expect(channelsToTrain(config).map(({ settings }) => settings.features.method)).toEqual([
    'dense-sift',
    'dense-lbp',
    'motion',
  ]);
});

const isForTraining = (name) => readFileSync(`${ROOT}/config/${name}`, 'utf8').includes('Train with it');

it.each(readdirSync(`${ROOT}/config`).filter((name) => !isForTraining(name)))(
  'config/%s suits the default model',
  async (name) => {
    const { pipeline, config } = await loadConfig(`${ROOT}/config/${name}`, []);
    expect(pipeline.plan(config, await loadModel()).warnings).toEqual([]);
  },
);

it('fits a model for each config that is for training, but for plain VLAD, which takes any codebook', async () => {
  const model = await loadModel();
  for (const name of readdirSync(`${ROOT}/config`).filter(isForTraining)) {
    const { config } = await loadConfig(`${ROOT}/config/${name}`, []);
    expect(needsFitting(config, model), name).toBe(name !== 'index-vlad.yaml');
  }
});

it('docs/config.md is what "npm run docs" makes', () => {
  expect(readFileSync(`${ROOT}/docs/config.md`, 'utf8')).toBe(configPage());
});

it("lays --set over the file, and drops the file's options for a method that is replaced", async () => {
  const file = write(
    at('a.yaml'),
    'model: m.fsm\noutput:\nshots: {maxFrames: 9, minFrames: 2}\nassign: {method: ntn, refresh: 7}',
  );
  const { config } = await loadConfig(file, ['shots.maxFrames=3', 'assign.method=exact']);
  expect(config).toMatchObject({
    model: at('m.fsm'),
    shots: { maxFrames: 3, minFrames: 2 },
    assign: { method: 'exact' },
  });
});

it.each([
  ['shots.maxframe=3', 'unknown key "shots.maxframe"; did you mean "shots.maxFrames"?'],
  ['asign.method=exact', 'unknown key "asign"; did you mean "assign"?'],
  ['assign.metod=exact', 'did you mean "assign.method"?'],
  ['assign.method=exakt', 'assign.method: there is no method "exakt"; did you mean "exact"?'],
  ['sample.zzzzzzzzz=1', 'choose from every'],
  ['sample.every=0', 'sample.every: expected a whole number of 1 or more, not 0'],
  ['sample.every=two', 'not "two"'],
  ['assign=exact', 'such as assign.method'],
  ['sample.every', 'expected key=value'],
  ['pipeline=indx', 'did you mean "index"?'],
])('refuses --set %s', async (setting, message) => {
  await expect(loadConfig('index', [setting])).rejects.toThrow(message);
});

it.each([
  ['shots: [1', /b\.yaml: .*line 1/],
  ['- 1', /b\.yaml: a config is/],
  ['sampel: {every: 2}', /b\.yaml: unknown key "sampel"/],
])('names the file that holds %j', async (content, message) => {
  await expect(loadConfig(write(at('b.yaml'), content), [])).rejects.toThrow(message);
});
