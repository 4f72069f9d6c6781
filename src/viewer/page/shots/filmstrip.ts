// Shots on a timeline: a strip of their thumbnails, above a band of their concepts.
import type { Name, Shot } from '../../shapes.js';
import { address, get, keyOf, nameOf } from '../parts/client.js';
import { image } from '../parts/dom.js';
import { legible } from '../parts/text.js';
import { colourOf, INK } from '../parts/theme.js';
import { type Lane, RULER } from '../playing/timeline.js';

const BAND = 20;
/** Narrower shots share the thumbnail of the first of them. */
const NARROWEST = 36;
const MOST_PICTURES = 300;

export const shotKey = (shot: Shot): string => `${shot.start_frame} ${keyOf(shot)}`;
export const thumbnailOf = (shot: Shot): string =>
  address('api/thumbnail', { ...nameOf(shot), frame: shot.start_frame });

function drawClipped(
  context: CanvasRenderingContext2D,
  box: readonly [number, number, number, number],
  draw: () => void,
): void {
  context.save();
  context.beginPath();
  context.rect(...box);
  context.clip();
  draw();
  context.restore();
}

export function filmstrip(name: Name, chosen: () => Shot | undefined, repaint: () => void): Lane<Shot> {
  const pictures = new Map<number, HTMLImageElement>();

  function drawThumbnail(
    context: CanvasRenderingContext2D,
    shot: Shot,
    left: number,
    right: number,
    tall: number,
  ): void {
    const picture = pictures.get(shot.start_frame) ?? Object.assign(image(thumbnailOf(shot)), { onload: repaint });
    pictures.set(shot.start_frame, picture);
    if (pictures.size > MOST_PICTURES) pictures.delete(pictures.keys().next().value as number);
    drawClipped(context, [left, RULER, right - left - 2, tall], () => {
      context.fillStyle = INK.line;
      context.fill();
      const wide = Math.max(NARROWEST, (tall * picture.naturalWidth) / picture.naturalHeight);
      for (let x = left + Math.min(0, (right - left - wide) / 2); x < right && picture.naturalWidth > 0; x += wide) {
        context.drawImage(picture, x, RULER, wide, tall);
        // The repeats only fill the shot's length.
        context.globalAlpha = 0.35;
      }
    });
  }

  return {
    load: (from, to, width) => get('view/timeline', { ...nameOf(name), from, to, most: Math.ceil(width / 3) }),
    paint(context, shots, xOf, width, height): void {
      const tall = height - RULER - BAND - 6;
      let reached = 0;
      for (const [i, shot] of shots.entries()) {
        // Where shots were left out, each stands for those up to the next.
        const [left, right] = [
          Math.max(0, xOf(shot.start_time)),
          Math.min(width, xOf(shots[i + 1]?.start_time ?? shot.end_time)),
        ];
        if (right <= left) continue;
        if (right > reached + 1) {
          const start = Math.max(left, reached);
          reached = Math.max(right, start + (right - left < NARROWEST / 2 ? 2 * NARROWEST : 0));
          drawThumbnail(context, shot, start, reached, tall);
        }
        const { concept } = shot;
        if (concept === null) continue;
        drawClipped(context, [left, height - BAND - 4, right - left - (right - left > 8 ? 2 : 0), BAND], () => {
          context.fillStyle = colourOf(concept);
          context.fill();
          context.fillStyle = 'black';
          if (right - left > NARROWEST) context.fillText(legible(concept), left + 5, height - BAND / 2 - 3);
        });
      }
      const own = chosen();
      Object.assign(context, { strokeStyle: INK.accent, lineWidth: 2 });
      if (own)
        context.strokeRect(
          xOf(own.start_time),
          RULER,
          Math.max(1, xOf(own.end_time) - xOf(own.start_time) - 1),
          height - RULER - 3,
        );
    },
  };
}
