import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import sharp from 'sharp';
import { afterAll } from 'vitest';
import { findFfmpeg } from '../../src/io/media/ffmpeg-path.js';

/** A folder for one test file, and a function that gives paths in it. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'framesift-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...parts) => join(folder, ...parts);
}

export function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export const ffmpeg = (...words) => execFileSync(findFfmpeg().path, ['-v', 'error', '-y', ...words]);

export const encodeImage = ({ width, height, pixels }, format = 'png') =>
  sharp(pixels, { raw: { width, height, channels: 1 } })
    .toFormat(format)
    .toBuffer();

export function plainRows(table) {
  const plain = (cell) =>
    typeof cell === 'bigint' ? Number(cell) : cell?.toArray ? Array.from(cell.toArray(), Number) : cell;
  return table
    .toArray()
    .map((row) => Object.fromEntries(Object.entries(row.toJSON()).map(([key, cell]) => [key, plain(cell)])));
}

export function readTables(out, table) {
  const names = existsSync(join(out, table))
    ? readdirSync(join(out, table))
        .filter((name) => name.endsWith('.arrow'))
        .sort()
    : [];
  return names.map((name) => tableFromIPC(readFileSync(join(out, table, name))));
}

export const inOrder = (rows) =>
  rows.sort((a, b) => a.stream.localeCompare(b.stream) || a.epoch - b.epoch || a.start_frame - b.start_frame);

export const readRows = (out, table) => inOrder(readTables(out, table).flatMap(plainRows));
export const spans = (rows) => rows.map((row) => [row.start_frame, row.end_frame]);
