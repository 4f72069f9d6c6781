import { UsageError } from '../../errors.js';
import { writeAtomically } from '../atomic-file.js';
import { loadSharp } from '../media/image.js';
import { isPictureName } from '../media/names.js';

const TILE = { width: 160, height: 120, gap: 4 };

/** Writes thumbnails as one picture, a list of them to a row. A shot with none leaves a gap. */
export async function writeContactSheet(path: string, rows: readonly (readonly Uint8Array[])[]): Promise<void> {
  if (!isPictureName(path)) throw new UsageError(`--sheet ${path}: name a .png or .jpg file`);
  const sharp = await loadSharp();
  const { width, height, gap } = TILE;
  const tiles = rows.flatMap((row, y) =>
    row.map((jpeg, x) => ({ jpeg, left: gap + x * (width + gap), top: gap + y * (height + gap) })),
  );
  const layers = await Promise.all(
    tiles
      .filter(({ jpeg }) => jpeg.length > 0)
      .map(async ({ jpeg, ...place }) => ({
        ...place,
        input: await sharp(jpeg).resize(width, height, { fit: 'contain' }).png().toBuffer(),
      })),
  );
  const size = {
    width: gap + Math.max(1, ...rows.map(({ length }) => length)) * (width + gap),
    height: gap + Math.max(1, rows.length) * (height + gap),
  };
  const sheet = sharp({ create: { ...size, channels: 3, background: '#202020' } }).composite(layers);
  await writeAtomically(path, await sheet.toFormat(/png$/i.test(path) ? 'png' : 'jpeg').toBuffer());
}
