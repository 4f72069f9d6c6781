// Runs on files that are killed, interrupted or crashed, and then run again.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { makeSampleVideo } from '../../scripts/sample-video.js';
import { findFfmpeg } from '../../src/io/media/ffmpeg-path.js';
import { framesift, ROOT, set, start, succeed, until } from '../support/command.js';
import { crashOnce } from '../support/crash.js';
import { ffmpeg, readRows, spans, temporaryFolder, write } from '../support/files.js';

const at = temporaryFolder();
const inputs = [at('short.avi'), at('long.avi')];
const wordsFor = (out, ...more) => [
  'run',
  'index',
  ...inputs,
  '--out',
  at(out),
  '--threads',
  '1',
  ...set('files.maxSeconds=0.02', 'files.joinFiles=0'),
  ...more,
];
const shotsIn = (out) => readRows(at(out), 'shots');
const intoLong = (out) => until(() => shotsIn(out).length > 5);

beforeAll(() => {
  makeSampleVideo(inputs[0], 8, '192x144');
  ffmpeg('-stream_loop', '19', '-i', inputs[0], '-c', 'copy', inputs[1]);
  execFileSync(process.execPath, [`${ROOT}/dist/cli/main.js`, ...wordsFor('calm')]);
});

function expectCalmRows(out) {
  for (const table of ['shots', 'concepts']) expect(readRows(at(out), table)).toEqual(readRows(at('calm'), table));
  expect(readdirSync(at(out), { recursive: true }).filter((name) => name.endsWith('.tmp'))).toEqual([]);
}

it('a killed run goes on without doing finished inputs again or doubling a row', async () => {
  const { child, done } = start(wordsFor('killed'));
  await intoLong('killed');
  child.kill('SIGKILL');
  await done;
  expect(shotsIn('killed').length).toBeLessThan(shotsIn('calm').length);
  expect((await succeed(...wordsFor('killed'))).stdout).toMatch(/of 1 stream .*Passed over 1 input/s);
  expectCalmRows('killed');
  expect((await succeed(...wordsFor('killed'))).stdout).toMatch(/Read 0 frames.*Passed over 2 inputs/s);
});

it('an interrupted run goes on from the next frame', async () => {
  const { child, done } = start(wordsFor('stopped'));
  await intoLong('stopped');
  child.kill('SIGINT');
  expect((await done).status).toBe(130);
  await succeed(...wordsFor('stopped'));
  const covered = spans(shotsIn('stopped').filter(({ stream }) => stream === inputs[1])).flatMap(([begin, end]) =>
    [...new Array(end - begin).keys()].map((i) => begin + i),
  );
  expect(covered).toEqual([...new Array(480).keys()]);
});

it('a crashed worker thread costs no row', async () => {
  expect(await start(wordsFor('crashed'), { env: crashOnce(at('mark'), 7) }).done).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('read again'),
  });
  expectCalmRows('crashed');
});

it.runIf(process.platform === 'linux')('a killed ffmpeg costs no row', async () => {
  const script = `#!/bin/sh\ncase "$*" in *long.avi*) echo $$ >> ${at('pids')};; esac\nexec "${findFfmpeg().path}" "$@"\n`;
  execFileSync('chmod', ['+x', write(at('ffmpeg'), script)]);
  const { done } = start(wordsFor('decoder'), { env: { FFMPEG_PATH: at('ffmpeg') } });
  await intoLong('decoder');
  process.kill(Number(readFileSync(at('pids'), 'utf8')), 'SIGKILL');
  expect((await done).status).toBe(0);
  expect(readFileSync(at('pids'), 'utf8').trim().split('\n')).toHaveLength(2);
  expectCalmRows('decoder');
});

it('an input is done again when it, the settings or the tables have changed, and a bad one is reported once in `errors`', async () => {
  const again = (...more) => framesift('run', 'index', at('own.avi'), at('late.avi'), '--out', at('again'), ...more);
  cpSync(inputs[0], at('own.avi'));
  for (let run = 0; run < 2; run++) expect((await again()).status).toBe(1);
  expect([shotsIn('again').length, readRows(at('again'), 'errors').length]).toEqual([3, 1]);
  cpSync(inputs[0], at('late.avi'));
  expect((await again()).status).toBe(0);
  expect(shotsIn('again')).toHaveLength(6);
  expect((await again(...set('assign.method=exact'))).stderr).toContain('other settings');
  for (const table of ['shots', 'codes', 'concepts', 'errors']) rmSync(at('again', table), { recursive: true });
  await again();
  expect(shotsIn('again')).toHaveLength(6);
});

it('a journal of version 1 still puts in place what its run left aside', async () => {
  cpSync(`${ROOT}/test/samples/journal-v1.jsonl`, at('old', '.framesift-1.journal'));
  cpSync(`${ROOT}/test/samples/shots-v1.arrow`, at('old', '.aside.tmp'));
  await succeed('run', 'index', inputs[0], '--out', at('old'));
  expect(existsSync(at('old', 'shots', '20260101T000000000Z-00000000-00000000.arrow'))).toBe(true);
});

it('reads a video with an ffmpeg from before 5.1, which knows another flag for the frame rate', async () => {
  const script = `#!/bin/sh
case "$*" in
  -version) echo 'ffmpeg version 4.4'; echo 'libavformat 58. 76.100'; exit;;
  *-fps_mode*) echo "[error] Unrecognized option 'fps_mode'." >&2; exit 1;;
esac
exec "${findFfmpeg().path}" "$@"
`;
  writeFileSync(at('old-ffmpeg'), script, { mode: 0o755 });
  const { done } = start(['run', 'index', at('short.avi'), '--out', at('old')], {
    env: { FFMPEG_PATH: at('old-ffmpeg') },
  });
  expect(await done).toMatchObject({ status: 0, stderr: '' });
  expect(readRows(at('old'), 'shots').length).toBeGreaterThan(0);
});
