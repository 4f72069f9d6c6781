// A child's output, read straight into the arrays that are asked for. Node's own pipes allocate and copy every chunk,
// which takes half as long as decoding a frame does. Only a socket that we connect can be read without that.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { kernels } from '../../kernels/load.js';
import { type ByteReader, EndOfBytes } from './byte-reader.js';

/** Bytes that come before they are asked for wait here, and the rest in the system's buffer. */
const STAGING_BYTES = 1024;
/** A few frames, so that the child can write the next while we work. The usual buffer holds a third of one. */
const BUFFER_BYTES = 2 ** 20;
/** A longer path of a socket is cut short without an error. */
const LONGEST_PATH = 100;

export interface DirectPipe {
  /** For the child. Destroy it once the child has started, or the reader never comes to an end. */
  readonly inlet: Socket;
  readonly reader: ByteReader;
  close(): void;
}

function readDirectly(path: string): { socket: Socket; reader: ByteReader } {
  const staging = new Uint8Array(STAGING_BYTES);
  let staged = staging.subarray(0, 0);
  /** What is still to be filled. */
  let wanted: Uint8Array = staged;
  let wake = (): void => undefined;
  let failure: Error | undefined;

  function unstage(): void {
    const count = Math.min(staged.length, wanted.length);
    wanted.set(staged.subarray(0, count));
    [staged, wanted] = [staged.subarray(count), wanted.subarray(count)];
  }

  /** Says whether to read on, which would overwrite what is staged. */
  function onRead(count: number, buffer: Uint8Array): boolean {
    if (buffer === staging) staged = staging.subarray(0, count);
    else wanted = wanted.subarray(count);
    unstage();
    if (wanted.length === 0) wake();
    return staged.length === 0;
  }

  const socket = connect({ path, onread: { buffer: () => (wanted.length > 0 ? wanted : staging), callback: onRead } });
  socket.on('error', (error) => {
    failure = error;
  });
  socket.on('close', () => wake());

  async function until(holds: () => boolean): Promise<boolean> {
    while (!holds() && !socket.closed) {
      socket.resume();
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
    if (failure && !holds()) throw failure;
    return holds();
  }

  async function into(target: Uint8Array): Promise<Uint8Array> {
    wanted = target;
    unstage();
    if (wanted.length > 0 && !(await until(() => wanted.length === 0))) throw new EndOfBytes();
    return target;
  }

  const atEnd = async (): Promise<boolean> => staged.length === 0 && !(await until(() => staged.length > 0));
  return { socket, reader: { atEnd, into, byte: async () => (await into(new Uint8Array(1)))[0] } };
}

function widen(socket: Socket): void {
  // Node does not promise this field.
  const descriptor = (socket as { _handle?: { fd?: number } })._handle?.fd ?? -1;
  try {
    if (descriptor >= 0) kernels().widenSocket(descriptor, BUFFER_BYTES);
  } catch {
    // It is only a hint. A command that needs the kernels says itself why they can't be used.
  }
}

/** Undefined where no such socket can be made, as on Windows or with no folder for temporary files. */
export async function openDirectPipe(): Promise<DirectPipe | undefined> {
  if (process.platform === 'win32') return undefined;
  const server = createServer({ pauseOnConnect: true });
  let folder: string | undefined;
  try {
    // Only our user can reach into it.
    folder = mkdtempSync(join(tmpdir(), 'framesift-'));
    const path = join(folder, 'pipe');
    if (Buffer.byteLength(path) > LONGEST_PATH) return undefined;
    await once(server.listen({ path, exclusive: true }), 'listening');
    const { socket, reader } = readDirectly(path);
    const [[inlet]] = await Promise.all([once(server, 'connection'), once(socket, 'connect')]);
    widen(inlet);
    return { inlet, reader, close: () => void socket.destroy() };
  } catch {
    return undefined;
  } finally {
    server.close();
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
