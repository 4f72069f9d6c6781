// JPEG, PNG and the like, as one band. They can't be read by windows, so they are decoded whole.
import { withImage } from '../media/image.js';
import { type Raster, type Store, samplesIn } from './raster.js';

export async function openPicture(store: Store): Promise<Raster> {
  const { data, info, deep } = await withImage(await store.read(0, store.size), async (image) => {
    const sixteen = (await image.metadata()).depth === 'ushort';
    // What is transparent becomes zero, and so no-data at a border.
    const flat = image.flatten({ background: 'black' });
    const grey = sixteen ? flat.toColourspace('grey16').raw({ depth: 'ushort' }) : flat.toColourspace('b-w').raw();
    return { ...(await grey.toBuffer({ resolveWithObject: true })), deep: sixteen };
  });
  const samples = samplesIn(data, deep ? 'uint16' : 'uint8');
  const { width, height: sceneHeight } = info;
  return {
    width,
    sceneHeight,
    bands: 1,
    read: async (top, height) => samples.slice(top * width, (top + height) * width),
  };
}
