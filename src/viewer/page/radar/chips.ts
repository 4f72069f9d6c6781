// Targets as small pictures, the best first.
import type { Name, Target } from '../../shapes.js';
import { address, get, keyOf, nameOf } from '../parts/client.js';
import { addStyle, checkbox, dot, el, image } from '../parts/dom.js';
import { createList, grid, type List } from '../parts/list.js';
import { colourFor } from './map.js';

export const targetKey = (target: Name & Pick<Target, 'track'>): string => `${target.track} ${keyOf(target)}`;

export function targetFacts({ x0, y0, x1, y1, score, area, contrast, lon, lat }: Target): string {
  const place = lon === null || lat === null ? `at ${x0}, ${y0}` : `lat ${lat.toFixed(5)}, lon ${lon.toFixed(5)}`;
  return [
    `Score ${score.toFixed(3)}`,
    `${x1 - x0} × ${y1 - y0} px, ${area} lit`,
    `${contrast?.toFixed(1)} dB`,
    place,
  ].join(' · ');
}

export interface Chips extends Pick<List<Target>, 'element' | 'reload' | 'mark'> {
  show(scene: Name, least: number): void;
}

export function createChips(pick: (target: Target) => void): Chips {
  const total = el('span', 'dim grow');
  const list = createList<Target>({
    label: 'Targets',
    layout: grid(100, 1, 20),
    keyOf: targetKey,
    render(target, index): HTMLElement {
      const caption = el(
        'div',
        'row',
        dot(colourFor(target)),
        el('span', 'grow', target.score.toFixed(2)),
        el('span', 'dim', `${target.contrast?.toFixed(0)} dB`),
      );
      const picture = image(address('view/chip', { ...nameOf(target), track: target.track }));
      return Object.assign(el('div', 'card chip', picture, el('span', 'badge', String(index + 1)), caption), {
        title: targetFacts(target),
      });
    },
    looksOf: (target, index) => `${index} ${targetKey(target)}`,
    pick,
    empty: () => 'No target scores so much.',
    onPage(page): void {
      total.textContent = page.total.toLocaleString('en');
    },
  });
  let wanted: { scene?: Name; least?: number; everywhere: boolean } = { everywhere: false };
  let asked: string | undefined;

  function load(changes: Partial<typeof wanted>): void {
    wanted = { ...wanted, ...changes };
    const query = { ...(wanted.scene && !wanted.everywhere && nameOf(wanted.scene)), min_score: wanted.least };
    if (asked !== JSON.stringify(query)) list.load((offset, limit) => get('api/targets', { ...query, offset, limit }));
    asked = JSON.stringify(query);
  }

  const heading = el(
    'div',
    'head row',
    el('h2', '', 'Targets'),
    total,
    checkbox('All scenes', false, (everywhere) => load({ everywhere })),
  );
  return {
    ...list,
    element: el('aside', 'panel column', heading, list.element),
    show: (scene, least) => load({ scene, least }),
  };
}

addStyle('.chip > .badge { top: 2px; left: 2px; }');
