import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './command.js';

const FOLDER = join(ROOT, '.cache', 'venv');
const PYTHON = join(FOLDER, 'bin', 'python');

/** Installs what the examples need, if it is missing. Returns a function that runs Python and gives what it prints. */
export function examplesPython() {
  if (spawnSync(PYTHON, ['-c', 'import duckdb, numpy, polars, pyarrow']).status !== 0) {
    execFileSync('python3', ['-m', 'venv', FOLDER]);
    execFileSync(PYTHON, ['-m', 'pip', 'install', '-q', '-r', join(ROOT, 'examples', 'requirements.txt')]);
  }
  return (...words) => execFileSync(PYTHON, words, { encoding: 'utf8' });
}
