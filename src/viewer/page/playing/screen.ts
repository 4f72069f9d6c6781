// One frame of a stream, with what was found in it.
import type { Layout, Point, Sight, Size } from '../../shapes.js';
import { addStyle, el } from '../parts/dom.js';
import { createSurface, pointIn } from '../parts/surface.js';
import { drawLayout, drawTracks, maskPicture, type Projection } from './marks.js';

export const TRAIL_SECONDS = 3;

/** The same for every screen. */
export const layers = { masks: true, tracks: true, zones: true };

export interface Shown {
  picture?: CanvasImageSource;
  /** Another frame of a fixed camera, drawn faintly where there is no picture. */
  backdrop?: CanvasImageSource;
  /** Of the input, whose pixels the boxes and zones are in. */
  size?: Size;
  /** The last is the picture's own. */
  sights?: readonly Sight[];
  /** The one to pick out. */
  track?: number;
  layout?: Layout;
  note?: string;
  /** Draws last. */
  extra?(context: CanvasRenderingContext2D, project: Projection): void;
}

export interface Screen {
  readonly element: HTMLElement;
  /** What it does not name stays. */
  show(changes: Shown): void;
  /** The input's pixel that is nearest to the pointer, and how many of the screen's it covers. */
  locate(event: MouseEvent): { point: Point; scale: number } | undefined;
}

function placeOf(size: Size, width: number, height: number): { left: number; top: number; scale: number } {
  const scale = Math.min(width / size.width, height / size.height);
  return { left: (width - scale * size.width) / 2, top: (height - scale * size.height) / 2, scale };
}

export function createScreen(): Screen {
  const shown: Shown = {};
  const note = el('p', 'note');
  let masked: { mask: Sight['mask']; picture: OffscreenCanvas } | undefined;

  const { element, repaint } = createSurface('screen grow', (context, width, height) => {
    const { picture, backdrop, size, sights = [], layout, extra } = shown;
    if (!size) return;
    const { left, top, scale } = placeOf(size, width, height);
    const box = [left, top, scale * size.width, scale * size.height] as const;
    const project: Projection = ([x, y]) => [left + scale * x, top + scale * y];
    const ground = picture ?? backdrop;
    if (ground) context.drawImage(ground, ...box);
    context.fillStyle = '#1a1f29c8';
    if (!picture) context.fillRect(...box);
    const mask = layers.masks ? sights.at(-1)?.mask : undefined;
    if (mask && masked?.mask !== mask) masked = { mask, picture: maskPicture(mask) };
    if (mask && masked) context.drawImage(masked.picture, ...box);
    if (layout && layers.zones) drawLayout(context, layout, project);
    if (layers.tracks) drawTracks(context, sights, project, shown.track);
    extra?.(context, project);
  });
  element.append(note);

  return {
    element,
    show(changes): void {
      Object.assign(shown, changes);
      if (note.textContent !== (shown.note ?? '')) note.textContent = shown.note ?? '';
      repaint();
    },
    locate(event): { point: Point; scale: number } | undefined {
      const { size } = shown;
      if (!size) return undefined;
      const { left, top, scale } = placeOf(size, element.clientWidth, element.clientHeight);
      const [x, y] = pointIn(element, event);
      const within = (place: number, most: number): number => Math.round(Math.max(0, Math.min(most, place / scale)));
      return { point: [within(x - left, size.width), within(y - top, size.height)], scale };
    },
  };
}

addStyle(`
  .screen { background: black; }
  .note { position: absolute; inset: auto 0 0; margin: 0; padding: 5px 10px; background: #000b; color: var(--warn);
    font-size: 12px; pointer-events: none; }
  .note:empty { display: none; }
`);
