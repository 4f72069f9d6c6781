// Draws zones and lines on a stream, and gives their config. It changes nothing on the server.
import type { Layout, Rule } from '../../shapes.js';
import { latestOnly, post } from '../parts/client.js';
import { addStyle, button, dot, el, fill, input } from '../parts/dom.js';
import { messageOf } from '../parts/text.js';
import { INK } from '../parts/theme.js';
import type { Screen } from '../playing/screen.js';
import { usePen } from './pen.js';
import { addShape, isTaken, layoutOf, type Shape, type ShapeKind, sketchOf } from './sketch.js';

const NOTHING: Layout = { zones: {}, ignore: {}, rules: {} };
const DIRECTIONS = ['both', 'left-to-right', 'right-to-left'] as const;
const POLYGON = 'Click each corner. To finish, click the first again or press Enter.';
const TOOLS = {
  zone: { label: 'Zone', colour: INK.accent, hint: POLYGON },
  line: { label: 'Line', colour: INK.warn, hint: 'Click its two ends.' },
  ignore: { label: 'Ignored area', colour: INK.dim, hint: POLYGON },
};

export interface ZoneEditor {
  /** Its buttons, for a toolbar. */
  readonly tools: HTMLElement;
  /** Hidden until one of them is pressed. */
  readonly panel: HTMLElement;
  /** `caution` says why the coordinates may be off, if they may. */
  open(stream: string, layout: Layout | undefined, caution?: string): void;
}

export function createZoneEditor(screen: Screen): ZoneEditor {
  const nextConfig = latestOnly();
  let stream = '';
  let sketch = sketchOf(NOTHING);

  const hint = el('p', 'dim');
  const caution = el('p', 'warning');
  const rows = el('div', 'column');
  const config = el('pre');
  const save = Object.assign(el('a', 'button', 'Save'), { download: 'watch.yaml' });
  const copy = button('Copy', () => {
    getSelection()?.selectAllChildren(config);
    // Over plain HTTP there is no clipboard, and the text is left selected.
    void navigator.clipboard?.writeText(config.textContent ?? '');
  });
  const heading = el(
    'div',
    'row',
    el('h2', 'grow', 'Config'),
    copy,
    save,
    button('Done', () => setTool(undefined, false)),
  );
  const panel = Object.assign(el('div', 'editor head column', heading, hint, caution, rows, config), { hidden: true });
  const buttons = (Object.keys(TOOLS) as ShapeKind[]).map((kind) => ({
    kind,
    own: button(TOOLS[kind].label, () => setTool(kind, true)),
  }));

  const startShape = usePen(screen, {
    shapes: () => (panel.hidden ? undefined : sketch.shapes),
    drawn(kind, points): void {
      if (points) addShape(sketch, kind, points);
      setTool(undefined, true);
    },
    moved: (dropped) => (dropped ? void showConfig() : screen.show({ layout: layoutOf(sketch) })),
  });

  async function showConfig(): Promise<void> {
    const signal = nextConfig();
    const layout = layoutOf(sketch);
    screen.show({ layout });
    const rules = Object.keys(layout.rules).length > 0 ? layout.rules : undefined;
    const { text, valid } = await post<string>(
      'view/config',
      JSON.stringify({ stream, layout: { ...layout, rules } }),
    ).then(
      (yaml) => ({ text: yaml, valid: true }),
      (error: unknown) => ({ text: messageOf(error), valid: false }),
    );
    if (signal.aborted) return;
    Object.assign(config, { textContent: text, className: valid ? '' : 'error' });
    Object.assign(save, { href: `data:text/yaml,${encodeURIComponent(text)}`, hidden: !valid });
    copy.hidden = !valid;
  }

  function ruleControl(shape: Shape): HTMLElement | undefined {
    const set = (changes: Rule): void => {
      shape.rule = { ...shape.rule, ...changes };
      void showConfig();
    };
    if (shape.kind === 'line') {
      const choice = Object.assign(el('select', '', ...DIRECTIONS.map((own) => el('option', '', own))), {
        ariaLabel: 'Direction',
      });
      choice.value = shape.rule?.direction ?? 'both';
      choice.onchange = () => set({ direction: DIRECTIONS[choice.selectedIndex] });
      return choice;
    }
    const dwell = input('number', 'Dwell, in seconds', { min: '0', value: String(shape.rule?.dwellSeconds ?? 0) });
    dwell.onchange = () => set({ dwellSeconds: dwell.valueAsNumber || 0 });
    return shape.rule && el('label', 'row dim fixed', 'dwell', dwell, 's');
  }

  function rowFor(shape: Shape): HTMLElement {
    const name = input('text', 'Name', { value: shape.name, className: 'grow' });
    name.onchange = () => {
      if (name.value.trim() && !isTaken(sketch, name.value.trim())) shape.name = name.value.trim();
      name.value = shape.name;
      void showConfig();
    };
    const remove = button('×', () => {
      sketch.shapes = sketch.shapes.filter((own) => own !== shape);
      setTool(undefined, true);
    });
    return el(
      'div',
      'row',
      dot(TOOLS[shape.kind].colour),
      name,
      ruleControl(shape),
      Object.assign(remove, { ariaLabel: 'Delete' }),
    );
  }

  function setTool(kind: ShapeKind | undefined, editing: boolean): void {
    panel.hidden = !editing;
    for (const tool of buttons) tool.own.ariaPressed = String(tool.kind === kind);
    hint.textContent = kind ? TOOLS[kind].hint : 'Drag a corner to move it. A run started with this config uses them.';
    startShape(kind);
    fill(rows, ...sketch.shapes.map(rowFor));
    if (editing) void showConfig();
  }

  return {
    tools: el('div', 'row fixed', el('span', 'dim', 'Draw'), ...buttons.map(({ own }) => own)),
    panel,
    open(own, layout = NOTHING, warning = ''): void {
      nextConfig();
      [stream, sketch] = [own, sketchOf(layout)];
      Object.assign(caution, { textContent: warning, hidden: !warning });
      screen.show({ layout });
      setTool(undefined, false);
    },
  };
}

addStyle(`
  .editor { gap: 8px; max-height: 70%; overflow: hidden auto; border-bottom: 1px solid var(--line); padding-bottom: 12px; }
  .editor > *, .editor .column > * { flex: none; margin: 0; }
  .editor .column { gap: 4px; }
  .editor [type=number] { width: 56px; }
  .editor pre { padding: 8px; border-radius: 5px; background: var(--back); font: 12px/1.45 ui-monospace, monospace; overflow-x: auto; }
  .editor pre.error { white-space: pre-wrap; }
`);
