import { createHash, type Hash } from 'node:crypto';

function feed(hash: Hash, value: unknown): void {
  if (ArrayBuffer.isView(value)) {
    hash.update(value as Uint8Array);
  } else if (typeof value === 'object' && value !== null) {
    for (const [key, item] of Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) {
      hash.update(`${JSON.stringify(key)}{`);
      feed(hash, item);
      hash.update('}');
    }
  } else {
    hash.update(String(JSON.stringify(value)));
  }
}

/** Sixteen hex digits that change with any value in `content`, but not with the order of its keys. */
export function fingerprintOf(content: unknown): string {
  const hash = createHash('sha256');
  feed(hash, content);
  return hash.digest('hex').slice(0, 16);
}
