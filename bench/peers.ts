// Builds the peers, and hands them our model and descriptors as raw floats.

import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { filter, from, lastValueFrom, take, toArray } from 'rxjs';
import {
  type Channel,
  type Descriptors,
  describe,
  isShotEnd,
  mixtureOf,
  pcaOf,
  project,
  readFrames,
} from '../src/index.js';
import type { Variant } from '../src/kernels/load.js';
import { CACHE, ROOT, scratchPath } from './data.js';

export const PEERS = join(ROOT, 'bench', 'peers');
/** The pixels of a frame under config/bench-index.yaml. */
export const BENCH_SIZE = { width: 640, height: 480 };
/** The frames of vtest.avi that assignment alone is timed on. */
export const ASSIGNED_FRAMES = 50;

export function buildVlfeat(): string {
  const program = join(CACHE, 'vlfeat');
  // The peer is tuned to this CPU, which our own kernels are not.
  const flags = ['-O3', '-march=native', '-ffast-math', '-std=c++17'];
  const { status } = spawnSync('c++', [...flags, join(PEERS, 'vlfeat.cc'), '-lvl', '-o', program], {
    stdio: 'inherit',
  });
  if (status !== 0) throw new Error("the VLFeat peer did not build; install Debian's libvlfeat-dev");
  return program;
}

const WIDTH_FLAGS: Partial<Record<Variant, string[]>> = { avx2: ['-mavx2', '-mfma'], avx512: ['-mfma', '-mavx512f'] };

export function buildPeak(variant: Variant): string {
  const program = join(CACHE, `peak-${variant}`);
  const flags = ['-O3', '-ffp-contract=fast', '-std=c++17', ...(WIDTH_FLAGS[variant] ?? [])];
  execFileSync('c++', [...flags, join(PEERS, 'peak.cc'), '-o', program], { stdio: 'inherit' });
  return program;
}

/** A Python with the packages of peers/requirements.txt. */
export function preparePython(): string {
  const python = join(CACHE, 'venv', 'bin', 'python');
  if (
    spawnSync(python, ['-c', 'import confluent_kafka, cv2, duckdb, maxflow, numpy, pyarrow, rasterio, skimage'])
      .status === 0
  )
    return python;
  execFileSync('python3', ['-m', 'venv', join(CACHE, 'venv')], { stdio: 'inherit' });
  execFileSync(python, ['-m', 'pip', 'install', '-q', '-r', join(PEERS, 'requirements.txt')], { stdio: 'inherit' });
  return python;
}

/** NumPy on one thread. Left to itself, OpenBLAS picks its best kernels for this CPU. */
export function numpyEnvironment(): NodeJS.ProcessEnv {
  const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...env } = process.env;
  return { ...env, OPENBLAS_NUM_THREADS: '1' };
}

export const asBytes = (values: Float32Array): Buffer =>
  Buffer.from(values.buffer, values.byteOffset, values.byteLength);
export const asFloats = (bytes: Buffer): Float32Array => new Float32Array(new Uint8Array(bytes).buffer);

/** The peers' MODEL DIMS SIZE. */
export function modelWords(channel: Channel): string[] {
  const { basis, bias } = pcaOf(channel);
  const { means, variances, weights } = mixtureOf(channel);
  const path = scratchPath('model.f32');
  writeFileSync(path, Buffer.concat([basis.values, bias, means.values, variances.values, weights].map(asBytes)));
  return [path, String(means.columns), String(means.rows)];
}

/** The projected descriptors of an input's first frames, at the benchmark's size. */
export function projectedFrames(channel: Channel, path: string, frames: number): Promise<Descriptors[]> {
  const features = { ...channel.settings.features, maxPixels: BENCH_SIZE.width * BENCH_SIZE.height };
  return lastValueFrom(
    from(readFrames(path)).pipe(
      take(frames),
      describe(features),
      project(pcaOf(channel)),
      filter((item): item is Descriptors => !isShotEnd(item)),
      toArray(),
    ),
  );
}
