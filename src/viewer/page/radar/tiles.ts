// One layer of a scene's tiles. Only those in sight are asked for, a few at a time, so a pan or zoom leaves no queue.
import type { Box, Size } from '../../shapes.js';
import { el } from '../parts/dom.js';

const TILE = 256;
const MOST_KEPT = 400;
const MOST_LOADING = 3;

/** A scene's pixel (x, y) is at (left + scale x, top + scale y) on the canvas. */
export interface Camera {
  readonly left: number;
  readonly top: number;
  readonly scale: number;
}

export type TileAddress = (level: number, column: number, row: number) => string;

export interface TileLayer {
  /** Until a tile of this address has come, the one that it had before stands in, or else a coarser one. */
  draw(context: CanvasRenderingContext2D, camera: Camera, view: Size, scene: Size, addressOf: TileAddress): void;
  isLoading(): boolean;
}

export function createTileLayer(onLoad: () => void): TileLayer {
  const tiles = new Map<string, { address?: string; loading: boolean; picture?: HTMLImageElement }>();
  let loading = 0;

  function want(key: string, address: string): void {
    const tile = tiles.get(key) ?? { loading: false };
    tiles.delete(key);
    tiles.set(key, tile);
    if (tiles.size > MOST_KEPT) tiles.delete(tiles.keys().next().value as string);
    if (tile.address === address || tile.loading || loading >= MOST_LOADING) return;
    const picture = Object.assign(el('img'), { src: address });
    Object.assign(tile, { address, loading: true });
    loading++;
    picture.onload = picture.onerror = () => {
      if (picture.naturalWidth > 0) tile.picture = picture;
      tile.loading = false;
      loading--;
      onLoad();
    };
  }

  /** Fills a box of the scene from the finest tile that is here. Edges are whole pixels, or seams would show. */
  function drawBox(context: CanvasRenderingContext2D, { left, top, scale }: Camera, box: Box, level: number): void {
    for (let own = level; own < level + 10; own++) {
      const step = 2 ** own;
      const [column, row] = [box.x0, box.y0].map((edge) => Math.floor(edge / step / TILE));
      const picture = tiles.get([own, column, row].join())?.picture;
      if (!picture) continue;
      const snap = (edge: number): number => Math.round(edge * devicePixelRatio) / devicePixelRatio;
      const [x0, x1] = [box.x0, box.x1].map((x) => snap(left + scale * x));
      const [y0, y1] = [box.y0, box.y1].map((y) => snap(top + scale * y));
      const [across, down] = [(box.x1 - box.x0) / step, (box.y1 - box.y0) / step];
      context.drawImage(
        picture,
        box.x0 / step - column * TILE,
        box.y0 / step - row * TILE,
        across,
        down,
        x0,
        y0,
        x1 - x0,
        y1 - y0,
      );
      return;
    }
  }

  return {
    isLoading: () => loading > 0,
    draw(context, camera, view, scene, addressOf): void {
      const { left, top, scale } = camera;
      const level = Math.max(0, Math.round(-Math.log2(scale)));
      const side = TILE * 2 ** level;
      const first = (offset: number): number => Math.max(0, Math.floor(-offset / scale / side));
      for (let row = first(top); row * side < Math.min(scene.height, (view.height - top) / scale); row++) {
        for (let column = first(left); column * side < Math.min(scene.width, (view.width - left) / scale); column++) {
          want([level, column, row].join(), addressOf(level, column, row));
          const [x0, y0] = [column * side, row * side];
          drawBox(
            context,
            camera,
            { x0, y0, x1: Math.min(scene.width, x0 + side), y1: Math.min(scene.height, y0 + side) },
            level,
          );
        }
      }
    },
  };
}
