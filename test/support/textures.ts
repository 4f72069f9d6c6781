import { seededRandom } from '../../src/methods/maths/random.js';
import { encodeImage, write } from './files.js';
import { normal, picture } from './synthetic.js';

const TEXTURES = {
  bars: (x, _y, pitch) => Math.sin(x / pitch),
  dots: (x, y, pitch) => Math.sin(x / pitch) * Math.sin(y / pitch),
  waves: (x, y, pitch) => Math.sin((y + 4 * Math.sin(x / 6)) / pitch),
};

/** Six pictures of each texture in `train/` and in `val/`, with the manifests train.csv and val.csv. */
export async function writeTextures(at) {
  const random = seededRandom(1);
  for (const split of ['train', 'val']) {
    const lines = ['path,label'];
    for (const [label, texture] of Object.entries(TEXTURES)) {
      for (let i = 0; i < 6; i++) {
        const pitch = 2 + (i + random()) / 6;
        write(
          at(split, label, `${i}.png`),
          await encodeImage(picture((x, y) => 128 + 60 * texture(x + i, y, pitch) + 10 * normal(random))),
        );
        lines.push(`${split}/${label}/${i}.png,${label}`);
      }
    }
    write(at(`${split}.csv`), `${lines.join('\n')}\n`);
  }
}
