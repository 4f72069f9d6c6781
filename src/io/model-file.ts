// A model file: 8 bytes of magic, the format version as a little-endian uint32, the SHA-256 of the
// rest, and the model as MessagePack. Matrices are little-endian float32.

import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { decode, encode } from '@msgpack/msgpack';
import * as z from 'zod';
import { causeOf, UsageError } from '../errors.js';
import { inPackage } from '../home.js';
import type { Model } from '../methods/model.js';
import { writeAtomically } from './atomic-file.js';

const MAGIC = Buffer.from('FSFTMODL');
const VERSION = 1;
const DIGEST_AT = MAGIC.length + 4;
const BODY_AT = DIGEST_AT + 32;

export const bundledModel = (name: string): string => fileURLToPath(inPackage(`models/${name}.fsm`));
/** The default first. The others are kept for the indexes that were made with them. */
export const BUNDLED_INDEX_MODELS = ['scenes', 'scene15'] as const;

const matrix = z
  .object({ rows: z.int().positive(), columns: z.int().positive(), values: z.instanceof(Uint8Array) })
  .refine(({ rows, columns, values }) => values.length === 4 * rows * columns, 'a matrix does not fit its shape')
  .transform((stored) => ({ ...stored, values: new Float32Array(new Uint8Array(stored.values).buffer) }));
const parameters = z.record(z.string(), matrix);
const choice = z.looseObject({ method: z.string() });
const settings = z.object({
  features: choice,
  project: z.object({ dims: z.int(), positions: z.boolean().optional() }),
  codebook: choice,
  encode: choice,
});
const concepts = z.object({ names: z.array(z.string()), score: choice, parameters });
const schema: z.ZodType<Model> = z.object({
  fingerprint: z.string(),
  channels: z.array(z.object({ name: z.string(), settings, parameters })).min(1),
  embed: choice,
  embedding: parameters.optional(),
  assign: choice.optional(),
  concepts: concepts.optional(),
  taught: z.array(concepts).optional(),
  discriminator: parameters.optional(),
});

const digest = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest();

export function encodeModel(model: Model): Buffer {
  const body = encode(model, { ignoreUndefined: true });
  const version = Buffer.alloc(4);
  version.writeUInt32LE(VERSION);
  return Buffer.concat([MAGIC, version, digest(body), body]);
}

export function decodeModel(bytes: Buffer): Model {
  if (bytes.length < BODY_AT || !bytes.subarray(0, MAGIC.length).equals(MAGIC)) {
    throw new Error('it is not a framesift model; make one with "framesift train"');
  }
  const version = bytes.readUInt32LE(MAGIC.length);
  if (version !== VERSION) {
    throw new Error(`it has format version ${version}, and this release reads up to ${VERSION}; upgrade framesift`);
  }
  const body = bytes.subarray(BODY_AT);
  if (!digest(body).equals(bytes.subarray(DIGEST_AT, BODY_AT))) {
    throw new Error('it is damaged or cut short (its checksum is wrong); copy or train it again');
  }
  const result = schema.safeParse(decode(body), { jitless: true });
  if (!result.success) throw new Error(`it is malformed: ${z.prettifyError(result.error)}`);
  return result.data;
}

/** Reads a model that `framesift train` wrote, or with no path the scene model that comes with framesift. */
export async function loadModel(path: string = bundledModel('scenes')): Promise<Model> {
  try {
    return decodeModel(await readFile(path));
  } catch (error) {
    throw new UsageError(`model ${path}: ${causeOf(error)}`);
  }
}

/** The ship discriminator that comes with framesift, for `prescreenRadar`. */
export function loadShipModel(): Promise<Model> {
  return loadModel(bundledModel('ships'));
}

/** A file already at `path` stays whole until the new one is. */
export async function saveModel(model: Model, path: string): Promise<void> {
  await writeAtomically(path, encodeModel(model));
}
