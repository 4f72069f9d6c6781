import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { makeSampleVideo } from '../../scripts/sample-video.js';
import { ROOT } from '../support/command.js';
import { readRows, spans, temporaryFolder, write } from '../support/files.js';

const at = temporaryFolder();
const ENVIRONMENT = {
  // What `npm run` sets would point an npm inside it at this project.
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle|config_local)|FRAMESIFT_)/.test(name)),
  ),
  npm_config_prefer_offline: 'true',
  npm_config_yes: 'false',
  // To save minutes, the optional Kafka client fails to build, as it does without Python, and the kernels are not optimised.
  NODE_GYP_FORCE_PYTHON: '/none',
  CXXFLAGS: '-O0',
  ONNXRUNTIME_NODE_INSTALL: 'skip',
};

const shell = (folder, line, env = {}) =>
  promisify(execFile)('sh', ['-c', line], { cwd: folder, env: { ...ENVIRONMENT, ...env } });

async function install(name, line) {
  mkdirSync(at(name));
  makeSampleVideo(at(name, 'clip.mp4'), 6, '128x96');
  await shell(at(name), line);
}

async function index(name, out) {
  const printed = await shell(at(name), `npx framesift run index clip.mp4 --out ${out}`);
  expect(spans(readRows(at(name, out), 'shots'))).toEqual([
    [0, 6],
    [6, 12],
    [12, 18],
  ]);
  return printed;
}

async function checkCommand(name) {
  const { stdout, stderr } = await index(name, 'results');
  expect(stdout).toMatch(/(baseline|avx2|avx512) kernels/);
  expect(stderr).not.toContain('kernels');
}

async function checkLibrary(name) {
  cpSync(`${ROOT}/examples/custom-pipeline.ts`, at(name, 'pipeline.mts'));
  write(
    at(name, 'wrong.mts'),
    "import { indexVideo } from 'framesift';\n// @ts-expect-error\nindexVideo('no model');\n",
  );
  const strictly = '--strict --exactOptionalPropertyTypes --noUncheckedIndexedAccess --module nodenext --target es2022';
  await shell(at(name), `node ${ROOT}/node_modules/typescript/bin/tsc ${strictly} pipeline.mts wrong.mts >&2`);
  expect((await shell(at(name), 'node pipeline.mjs clip.mp4')).stdout).toMatch(/^0 6 \w+ .*\n6 12 .*\n12 18 /);
}

async function checkWithoutCompiler(name) {
  rmSync(at(name, 'node_modules', 'framesift', 'build'), { recursive: true });
  await shell(at(name), 'npm rebuild framesift', { CXX: '/none' });
  const { stdout, stderr } = await index(name, 'slow');
  expect(stdout).toContain('js kernels');
  expect(stderr.match(/kernels are not built/g)).toHaveLength(1);
}

it.concurrent('from `npm pack`, the command is native, the library has types, and no compiler is only a warning', async () => {
  mkdirSync(at('framesift'));
  await shell(ROOT, `npm pack --pack-destination ${at('framesift')}`);
  await install('packed', 'npm install ../framesift/framesift-*.tgz');
  await checkCommand('packed');
  await checkLibrary('packed');
  await checkWithoutCompiler('packed');
});

it.concurrent('from a git URL, the command and the library work alike', async () => {
  // A repository of the files as they are now, committed or not.
  const { stdout } = await shell(ROOT, 'git ls-files --cached --others --exclude-standard');
  for (const path of stdout.split('\n').filter((own) => own && existsSync(`${ROOT}/${own}`)))
    cpSync(`${ROOT}/${path}`, at('clone', path));
  await shell(
    at('clone'),
    'git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm Test',
  );
  await install('cloned', `npm install git+file://${at('clone')}`);
  await checkCommand('cloned');
  await checkLibrary('cloned');
});
