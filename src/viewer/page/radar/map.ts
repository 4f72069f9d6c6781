// A scene to pan and zoom, with its regions and its targets.
import type { Box, Point, Scene, Target } from '../../shapes.js';
import { address, keyOf, nameOf } from '../parts/client.js';
import { addStyle, button, el } from '../parts/dom.js';
import { createSurface, drawTag, onGestures, pointIn } from '../parts/surface.js';
import { INK } from '../parts/theme.js';
import { type Camera, createTileLayer, type TileAddress } from './tiles.js';

const CLOSEST = 32;
/** A target is shown this large, if that needs no more than the scale below. */
const FOCUS = { pixels: 110, scale: 4 };
/** Room between a target and its frame, in the screen's pixels. */
const CLEARANCE = 3;
/** A frame of so many pixels has room for its score. */
const LABELLED = 40;
const KEY_PIXELS = 80;
/** More would hide the scene. Zooming in brings the others out. */
const MOST_FRAMED = 200;
const LIKELY_SCORE = 0.5;

/** Left, top, width and height, on the screen. */
type Frame = [number, number, number, number];

export const colourFor = ({ score }: Target): string => (score >= LIKELY_SCORE ? INK.alarm : INK.warn);

export interface Mapped {
  scene?: Scene;
  /** None hides the regions. */
  lambda?: number;
  targets?: readonly Target[];
  chosen?: Target;
}

export interface SceneMap {
  readonly element: HTMLElement;
  /** What it does not name stays. */
  show(changes: Mapped): void;
  focus(box: Box): void;
}

function drawTarget(context: CanvasRenderingContext2D, target: Target, frame: Frame, chosen: boolean): void {
  const [x, y, across, down] = frame;
  const colour = chosen ? 'white' : colourFor(target);
  Object.assign(context, { strokeStyle: colour, lineWidth: chosen ? 2.5 : 1.5 });
  context.strokeRect(...frame);
  if (chosen || Math.max(across, down) > LABELLED) drawTag(context, target.score.toFixed(2), x - 1, y, colour);
}

export function createMap(onPick: (target: Target) => void, onHover: (pixel: Point | undefined) => void): SceneMap {
  const shown: Mapped = {};
  /** None while the whole scene is kept in sight. */
  let moved: Camera | undefined;
  const fresh = (): Record<'picture' | 'regions', ReturnType<typeof createTileLayer>> => ({
    picture: createTileLayer(() => repaint()),
    regions: createTileLayer(() => repaint()),
  });
  let layers = fresh();
  let framed: readonly Target[] = [];
  const crowded = Object.assign(el('span', 'badge', `The best ${MOST_FRAMED} in sight are framed`), { hidden: true });
  const busy = Object.assign(el('span', 'badge', 'Loading…'), { hidden: true });

  function centredOn(x: number, y: number, scale: number): Camera {
    return { left: element.clientWidth / 2 - scale * x, top: element.clientHeight / 2 - scale * y, scale };
  }

  function fitted(): Camera {
    const [width, height] = [shown.scene?.width || 1, shown.scene?.height || 1];
    return centredOn(
      width / 2,
      height / 2,
      0.98 * Math.min(element.clientWidth / width, element.clientHeight / height),
    );
  }

  function frameOf({ x0, y0, x1, y1 }: Box, { left, top, scale }: Camera): Frame {
    return [
      left + scale * x0 - CLEARANCE,
      top + scale * y0 - CLEARANCE,
      scale * (x1 - x0) + 2 * CLEARANCE,
      scale * (y1 - y0) + 2 * CLEARANCE,
    ];
  }

  const { element, repaint } = createSurface('map grow', (context, width, height) => {
    const { scene, lambda, targets = [], chosen } = shown;
    if (!scene) return;
    const camera = moved ?? fitted();
    const tiles =
      (more: { lambda?: number }): TileAddress =>
      (level, column, row) =>
        address('view/tile', { ...nameOf(scene), level, column, row, stamp: scene.stamp, ...more });
    context.imageSmoothingEnabled = camera.scale < 3;
    layers.picture.draw(context, camera, { width, height }, scene, tiles({}));
    if (lambda !== undefined) layers.regions.draw(context, camera, { width, height }, scene, tiles({ lambda }));
    busy.hidden = !layers.picture.isLoading() && !layers.regions.isLoading();
    const inSight = targets.filter((target) => {
      const [x, y, across, down] = frameOf(target, camera);
      return target.track !== chosen?.track && x < width && y < height && x + across > 0 && y + down > 0;
    });
    crowded.hidden = inSight.length <= MOST_FRAMED;
    framed = [...(chosen ? [chosen] : []), ...inSight.slice(0, MOST_FRAMED)];
    for (const target of framed.toReversed()) drawTarget(context, target, frameOf(target, camera), target === chosen);
  });

  /** Some of the scene always stays under the middle. */
  function move({ left, top, scale }: Camera): void {
    const within = (offset: number, view: number, side = 0): number =>
      Math.min(view / 2, Math.max(view / 2 - scale * side, offset));
    moved = {
      left: within(left, element.clientWidth, shown.scene?.width),
      top: within(top, element.clientHeight, shown.scene?.height),
      scale,
    };
    repaint();
  }

  function pan(dx: number, dy: number): void {
    const { left, top, scale } = moved ?? fitted();
    move({ left: left + dx, top: top + dy, scale });
  }

  function zoom(factor: number, x = element.clientWidth / 2, y = element.clientHeight / 2): void {
    const { left, top, scale: before } = moved ?? fitted();
    const scale = Math.max(fitted().scale / 2, Math.min(CLOSEST, before * factor));
    move({ left: x - ((x - left) * scale) / before, top: y - ((y - top) * scale) / before, scale });
  }

  function fit(): void {
    moved = undefined;
    repaint();
  }

  onGestures(element, {
    pan,
    zoom,
    click(x, y): void {
      const isHit = ([left, top, across, down]: Frame): boolean =>
        x >= left && x <= left + across && y >= top && y <= top + down;
      const target = framed.find((own) => isHit(frameOf(own, moved ?? fitted())));
      if (target) onPick(target);
    },
  });
  element.addEventListener('pointermove', (event) => {
    const { left, top, scale } = moved ?? fitted();
    const [across, down] = pointIn(element, event);
    const [x, y] = [Math.floor((across - left) / scale), Math.floor((down - top) / scale)];
    onHover(shown.scene && x >= 0 && y >= 0 && x < shown.scene.width && y < shown.scene.height ? [x, y] : undefined);
  });
  element.addEventListener('keydown', ({ key }) => {
    const step = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[key];
    const factor = { '+': 2, '=': 2, '-': 0.5 }[key];
    if (step) pan(KEY_PIXELS * step[0], KEY_PIXELS * step[1]);
    if (factor) zoom(factor);
  });
  Object.assign(element, { tabIndex: 0, ariaLabel: 'The scene' });
  const controls = el(
    'div',
    'controls row',
    busy,
    crowded,
    button('−', () => zoom(0.5), 'Zoom out'),
    button('+', () => zoom(2), 'Zoom in'),
    button('Fit', fit),
  );

  return {
    element: el('div', 'mapped column grow', element, controls),
    show(changes): void {
      if (changes.scene && keyOf(changes.scene) !== (shown.scene && keyOf(shown.scene)))
        [moved, layers] = [undefined, fresh()];
      Object.assign(shown, changes);
      repaint();
    },
    focus({ x0, y0, x1, y1 }): void {
      const scale = Math.max(fitted().scale, Math.min(FOCUS.scale, FOCUS.pixels / Math.max(x1 - x0, y1 - y0)));
      move(centredOn((x0 + x1) / 2, (y0 + y1) / 2, scale));
    },
  };
}

addStyle(`
  .mapped { position: relative; }
  .map { background: black; cursor: grab; touch-action: none; }
  .controls { position: absolute; top: 8px; right: 8px; gap: 4px; }
  .controls button { min-width: 30px; }
`);
