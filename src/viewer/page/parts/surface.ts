// A canvas that fills its box, is sharp on any screen, and is painted at most once a frame.
import { addStyle, el } from './dom.js';
import { FONT } from './theme.js';

/** A pointer that moves less than this has clicked. */
const SLACK = 4;

export interface Surface {
  readonly element: HTMLElement;
  repaint(): void;
}

export type Painter = (context: CanvasRenderingContext2D, width: number, height: number) => void;

export function createSurface(classes: string, paint: Painter): Surface {
  const canvas = el('canvas');
  const element = el('div', `surface ${classes}`, canvas);
  let asked = false;
  function paintNow(): void {
    asked = false;
    const { clientWidth: width, clientHeight: height } = element;
    if (width * height === 0) return;
    const context = canvas.getContext('2d') as CanvasRenderingContext2D;
    const [across, down] = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
    else context.reset();
    context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(context, { font: FONT, textBaseline: 'middle', lineJoin: 'round' });
    paint(context, width, height);
  }
  new ResizeObserver(paintNow).observe(element);
  return {
    element,
    repaint(): void {
      if (!asked) requestAnimationFrame(paintNow);
      asked = true;
    },
  };
}

export function pointIn(element: HTMLElement, { clientX, clientY }: MouseEvent): [number, number] {
  const { left, top } = element.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

export interface Gestures {
  pan(dx: number, dy: number): void;
  /** In, if `factor` is above 1. */
  zoom(factor: number, x: number, y: number): void;
  click(x: number, y: number): void;
}

export function onGestures(element: HTMLElement, { pan, zoom, click }: Gestures): void {
  let held: { x: number; y: number; dragging: boolean } | undefined;
  element.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    held = { x: event.clientX, y: event.clientY, dragging: false };
  });
  element.addEventListener('pointermove', ({ clientX: x, clientY: y }) => {
    if (!held || (!held.dragging && Math.hypot(x - held.x, y - held.y) < SLACK)) return;
    pan(x - held.x, y - held.y);
    held = { x, y, dragging: true };
  });
  element.addEventListener('pointerup', (event) => {
    if (held?.dragging === false) click(...pointIn(element, event));
  });
  element.addEventListener('lostpointercapture', () => {
    held = undefined;
  });
  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    // Pinching a touchpad comes as a wheel with Ctrl, in small steps. Firefox may count in lines.
    const steps = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 4 : 1);
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(-event.deltaX, 0);
    else zoom(2 ** (-steps / 250), ...pointIn(element, event));
  };
  element.addEventListener('wheel', onWheel, { passive: false });
}

/** Dark text on a colour, above the point and kept on the canvas. */
export function drawTag(context: CanvasRenderingContext2D, text: string, x: number, y: number, colour: string): void {
  const top = Math.max(0, y - 15);
  context.fillStyle = colour;
  context.fillRect(x, top, context.measureText(text).width + 6, 15);
  context.fillStyle = '#000';
  context.fillText(text, x + 3, top + 8);
}

addStyle(`
  .surface { position: relative; overflow: hidden; user-select: none; }
  .surface > canvas { position: absolute; inset: 0; width: 100%; height: 100%; }
`);
