// `npm start`: indexes the inputs given after `--`, or else a generated video, into a new folder under out/.
import { mkdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { makeSampleVideo } from './sample-video.js';

// npm has moved to the project's folder, but the user's paths are relative to where they stood.
process.chdir(process.env.INIT_CWD ?? '.');
const out = relative('.', fileURLToPath(new URL('../out', import.meta.url))) || '.';
const words = process.argv.slice(2);

if (words.length === 0) {
  mkdirSync(out, { recursive: true });
  words.push(join(out, 'sample.mp4'));
  makeSampleVideo(words[0], 75, '640x360');
}
if (!words.some((word) => word.startsWith('--out'))) {
  words.push('--out', join(out, new Date().toISOString().replace(/[:.]/g, '-')));
}

console.log(`> framesift run index ${words.join(' ')}`);
process.argv = [...process.argv.slice(0, 2), 'run', 'index', ...words];
await import(new URL('../dist/cli/main.js', import.meta.url).href);
