import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import { inPackage } from '../../src/home.js';
import { EndOfBytes } from '../../src/io/media/byte-reader.js';
import { openDirectPipe } from '../../src/io/media/direct-pipe.js';
import { decodeVideo } from '../../src/io/media/video.js';
import { ffmpeg, temporaryFolder } from '../support/files.js';
import { through } from '../support/synthetic.js';

const at = temporaryFolder();
afterEach(() => vi.unstubAllEnvs());

it('gives the bytes that were written, however the writes and the reads are cut and timed', () => {
  const length = fc.oneof(fc.nat(3), fc.nat(3000), fc.nat(400_000));
  const steps = fc.array(fc.tuple(length, fc.boolean()), { maxLength: 8 });
  const check = fc.asyncProperty(steps, steps, async (writes, reads) => {
    const { inlet, reader, close } = await openDirectPipe();
    const bytes = new Uint8Array(writes.reduce((sum, [own]) => sum + own, 0)).map((_, i) => i % 251);
    inlet.on('error', () => undefined);
    const writing = (async () => {
      let done = 0;
      for (const [own, waits] of writes) {
        inlet.write(bytes.subarray(done, done + own));
        done += own;
        if (waits) await turn();
      }
      inlet.end();
    })();
    let done = 0;
    for (const [own, waits] of reads) {
      if (waits) await turn();
      else expect(await reader.atEnd()).toBe(done === bytes.length);
      const reading = reader.into(new Uint8Array(own));
      if (done + own > bytes.length) {
        await expect(reading).rejects.toThrow(EndOfBytes);
        break;
      }
      expect(Buffer.compare(await reading, bytes.subarray(done, done + own))).toBe(0);
      done += own;
    }
    await writing;
    close();
    inlet.destroy();
  });
  return fc.assert(check, { numRuns: 150 });
});

it('leaves no file, and gives the same frames where no socket can be made', async () => {
  const [video, folder] = [at('a.avi'), at('tmp')];
  ffmpeg('-f', 'lavfi', '-i', 'testsrc2=size=320x240', '-frames:v', '5', video);
  mkdirSync(folder);
  vi.stubEnv('TMPDIR', folder);
  const direct = await through(decodeVideo(video, { codec: 'raw' }));
  expect([direct.length, readdirSync(folder)]).toEqual([5, []]);
  vi.stubEnv('TMPDIR', join(folder, 'missing'));
  expect(await openDirectPipe()).toBeUndefined();
  expect(isDeepStrictEqual(await through(decodeVideo(video, { codec: 'raw' })), direct)).toBe(true);
});

it('opens, and lets the process end, when the kernels can not be used', () => {
  const script = `const { openDirectPipe } = await import('${inPackage('dist/io/media/direct-pipe.js')}');
    const { inlet, close } = await openDirectPipe();
    inlet.destroy();
    close();`;
  const env = { ...process.env, FRAMESIFT_KERNELS: 'none' };
  expect(spawnSync(process.execPath, ['--input-type=module', '-e', script], { env, timeout: 30_000 }).status).toBe(0);
});
