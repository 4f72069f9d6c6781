// Drawing on a screen with the pointer: new shapes corner by corner, and the corners of the old ones by dragging.
import type { Point } from '../../shapes.js';
import { isTyping } from '../parts/dom.js';
import { type Projection, tracePath } from '../playing/marks.js';
import type { Screen } from '../playing/screen.js';
import type { Shape, ShapeKind } from './sketch.js';

/** How near a corner the pointer must be, in the screen's pixels. */
const REACH = 9;

export interface PenOwner {
  /** None while it is not being used. */
  shapes(): readonly Shape[] | undefined;
  /** With no points, the drawing was given up. */
  drawn(kind: ShapeKind, points?: Point[]): void;
  moved(dropped: boolean): void;
}

/** Returns the function that starts a shape, or with no kind gives it up. */
export function usePen(screen: Screen, owner: PenOwner): (kind?: ShapeKind) => void {
  let draft: { readonly kind: ShapeKind; readonly points: Point[] } | undefined;
  let pointer: Point | undefined;
  let held: { readonly points: Point[]; readonly corner: number } | undefined;

  const isNear = ([x, y]: Point, { point, scale }: { point: Point; scale: number }): boolean =>
    scale * Math.hypot(x - point[0], y - point[1]) < REACH;

  function extra(context: CanvasRenderingContext2D, project: Projection): void {
    Object.assign(context, { strokeStyle: 'white', fillStyle: 'white', lineWidth: 2 });
    tracePath(context, [...(draft?.points ?? []), ...(draft && pointer ? [pointer] : [])].map(project));
    context.stroke();
    const corners = [...(owner.shapes() ?? []), ...(draft ? [draft] : [])].flatMap(({ points }) => points);
    for (const [x, y] of corners.map(project)) context.fillRect(x - 3, y - 3, 6, 6);
  }

  function start(kind?: ShapeKind): void {
    draft = kind && { kind, points: [] };
    screen.element.style.cursor = kind ? 'crosshair' : '';
    screen.show({ extra });
  }

  function finish(keep: boolean): void {
    const own = draft;
    if (!own || (keep && own.points.length < (own.kind === 'line' ? 2 : 3))) return;
    start();
    owner.drawn(own.kind, keep ? own.points : undefined);
  }

  function addCorner(at: { point: Point; scale: number }): void {
    if (!draft) return;
    const { kind, points } = draft;
    // The second click of a double one lands on the last corner.
    const closes = points.length > 0 && (isNear(points[0], at) || isNear(points[points.length - 1], at));
    if (!closes) points.push(at.point);
    if (closes || kind === 'line') finish(true);
    screen.show({});
  }

  screen.element.addEventListener('pointerdown', (event) => {
    const at = screen.locate(event);
    if (!at || event.button !== 0) return;
    if (draft) return addCorner(at);
    const points = owner.shapes()?.find((shape) => shape.points.some((own) => isNear(own, at)))?.points;
    held = points && { points, corner: points.findIndex((own) => isNear(own, at)) };
    if (held) screen.element.setPointerCapture(event.pointerId);
  });
  screen.element.addEventListener('pointermove', (event) => {
    pointer = screen.locate(event)?.point;
    if (draft) screen.show({});
    if (!held || !pointer) return;
    held.points[held.corner] = pointer;
    owner.moved(false);
  });
  screen.element.addEventListener('pointerup', (event) => {
    const at = screen.locate(event);
    // A line may also be drawn in one stroke.
    if (at && draft?.kind === 'line' && draft.points.length === 1) addCorner(at);
    if (held) owner.moved(true);
    held = undefined;
  });
  addEventListener('keydown', (event) => {
    if (!draft || isTyping(event) || !['Enter', 'Escape'].includes(event.key)) return;
    event.preventDefault();
    finish(event.key === 'Enter');
  });
  return start;
}
