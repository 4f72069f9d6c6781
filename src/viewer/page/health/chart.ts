// A value over the last minutes, from zero up.
import { addStyle, el } from '../parts/dom.js';
import { createSurface } from '../parts/surface.js';
import { rounded } from '../parts/text.js';
import { INK } from '../parts/theme.js';

const SHORTEST_SECONDS = 60;
const MARGIN = { left: 44, top: 8, bottom: 20 };

export interface Chart {
  readonly element: HTMLElement;
  /** One a second, oldest first. */
  show(values: readonly (number | null)[]): void;
}

/** The least of 1, 2 and 5 times a power of ten that holds the value. */
function ceilingOf(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((own) => own * power >= value) ?? 10);
}

export function createChart(title: string, colour: string): Chart {
  let values: readonly (number | null)[] = [];
  const { element, repaint } = createSurface('chart', (context, width, height) => {
    const most = ceilingOf(Math.max(0.1, ...values.map((value) => 1.05 * (value ?? 0))));
    const seconds = Math.max(SHORTEST_SECONDS, values.length - 1);
    const yOf = (value: number): number => MARGIN.top + (height - MARGIN.top - MARGIN.bottom) * (1 - value / most);
    for (const value of [0, most / 2, most]) {
      context.fillStyle = INK.line;
      context.fillRect(MARGIN.left, Math.round(yOf(value)), width, 1);
      Object.assign(context, { fillStyle: INK.dim, textAlign: 'right' });
      context.fillText(rounded(value), MARGIN.left - 6, yOf(value));
    }
    context.fillText('now', width, height - 7);
    context.textAlign = 'left';
    context.fillText(`${seconds} s ago`, MARGIN.left, height - 7);
    Object.assign(context, { strokeStyle: colour, lineWidth: 2 });
    for (const [i, value] of values.entries()) {
      const x = width - ((width - MARGIN.left) * (values.length - 1 - i)) / seconds;
      if (value !== null) context[values[i - 1] === null ? 'moveTo' : 'lineTo'](x, yOf(value));
    }
    context.stroke();
  });
  return {
    element: el('section', 'box panel', el('h2', '', title), element),
    show(own): void {
      values = own;
      repaint();
    },
  };
}

addStyle('.chart { height: 150px; }');
