// Radar scenes. The address has `stream` and `epoch` for the scene, and `target`.
import type { Name, Page, Point, Scene, Spot, Target } from '../../shapes.js';
import { get, keyOf, latestOnly, nameOf } from '../parts/client.js';
import { addStyle, checkbox, el, input } from '../parts/dom.js';
import { currentRoute, go, nameIn, type Place, remember, type View } from '../parts/route.js';
import { createStreamList } from '../parts/stream-list.js';
import { counted, messageOf, rounded } from '../parts/text.js';
import { createChips, targetFacts, targetKey } from './chips.js';
import { createMap } from './map.js';

/** Lower ones are nearly all speckle. */
const USUAL_SCORE = 0.02;
const MOST_DRAWN = 10_000;

function sceneFacts({ width, height, scale, bands, looks }: Scene): string {
  const size = `${width.toLocaleString('en')} × ${height.toLocaleString('en')}`;
  return [
    size,
    scale === 'db' ? 'dB' : scale,
    counted(bands.length, 'band'),
    `${looks.map(rounded).join(', ')} looks`,
  ].join(' · ');
}

export function radarView(): View {
  const [nextScene, nextSpot] = [latestOnly(), latestOnly()];
  let scene: Scene | undefined;
  let targets: readonly Target[] = [];
  /** It may rank below those that are fetched for the map. */
  let picked: Target | undefined;
  let outlined = true;

  const level = input('range', 'Lambda', { min: '0', max: '0', value: '0', oninput: showLevel });
  const least = input('range', 'Least score', {
    min: '0',
    max: '1',
    step: '0.01',
    value: String(USUAL_SCORE),
    oninput: showTargets,
  });
  const [levelText, leastText] = [el('output', 'fixed'), el('output', 'fixed')];
  const [facts, spot, warning] = [el('span', 'name grow'), el('span', 'dim fixed'), el('div', 'tools warning')];
  const map = createMap((target) => {
    remember({ target: target.track });
    choose(target);
  }, showSpot);
  const chips = createChips((target) => {
    picked = target;
    if (go('radar', { ...nameOf(target), target: target.track }) === 'already there') map.focus(target);
  });
  const scenes = createStreamList(
    'scene',
    'Scenes',
    (own) => go('radar', nameOf(own)),
    ({ rows: [first] }) => {
      const { tab, place } = currentRoute();
      if (!first || tab !== 'radar' || nameIn(place)) return;
      remember(nameOf(first));
      show(currentRoute().place);
    },
  );
  const regions = checkbox('Regions', outlined, (checked) => {
    outlined = checked;
    showLevel();
  });
  const tools = el(
    'div',
    'tools row',
    regions,
    level,
    levelText,
    el('span', 'grow'),
    el('label', 'row fixed', 'Least score', least, leastText),
  );
  warning.hidden = true;

  const lambdaNow = (): Scene['levels'][number] | undefined => scene?.levels[level.valueAsNumber];

  function showLevel(): void {
    const own = lambdaNow();
    levelText.textContent = own ? `λ ${rounded(own.lambda)} · ${counted(own.regions, 'region')}` : '';
    level.disabled = !outlined || level.max === '0';
    map.show({ lambda: outlined ? own?.lambda : undefined });
  }

  function showTargets(): void {
    leastText.textContent = least.valueAsNumber.toFixed(2);
    map.show({ targets: targets.filter(({ score }) => score >= least.valueAsNumber) });
    if (scene) chips.show(scene, least.valueAsNumber);
  }

  async function showSpot(pixel: Point | undefined): Promise<void> {
    const signal = nextSpot();
    if (!pixel || !scene) return spot.replaceChildren();
    const [x, y] = pixel;
    const found = await get<Spot>('view/spot', { ...nameOf(scene), x, y, lambda: lambdaNow()?.lambda }, signal).catch(
      () => undefined,
    );
    if (!found) return;
    const place = found.lat !== null && `lat ${found.lat.toFixed(5)}, lon ${found.lon?.toFixed(5)}`;
    spot.textContent = [`x ${x}, y ${y}`, found.region === null ? 'no data' : `region ${found.region}`, place]
      .filter(Boolean)
      .join(' · ');
  }

  function choose(target: Target | undefined): void {
    map.show({ chosen: target });
    chips.mark(target && targetKey(target));
    facts.textContent = target ? targetFacts(target) : scene ? sceneFacts(scene) : '';
  }

  function warn(text: string | undefined): void {
    Object.assign(warning, { textContent: text ?? '', hidden: !text });
  }

  async function load(name: Name, signal: AbortSignal): Promise<void> {
    const [own, { rows }] = await Promise.all([
      get<Scene>('view/scene', nameOf(name), signal),
      get<Page<Target>>('api/targets', { ...nameOf(name), limit: MOST_DRAWN }, signal),
    ]);
    // A growing scene gains levels, and the slider stays at its lambda.
    const kept = scene && keyOf(scene) === keyOf(own) ? (lambdaNow()?.lambda ?? 0) : 0;
    [scene, targets] = [own, rows];
    level.max = String(own.levels.length - 1);
    level.valueAsNumber = Math.max(
      0,
      own.levels.findLastIndex(({ lambda }) => lambda <= kept),
    );
    least.max = String(Math.max(1, Math.ceil(rows[0]?.score ?? 1)));
    warn(own.reason && `Each region is drawn in its mean, since the scene can't be read: ${own.reason}.`);
    map.show({ scene });
    showLevel();
    showTargets();
  }

  /** With `moving`, the map goes to the target. */
  async function show(place: Place, moving = true): Promise<void> {
    const name = nameIn(place);
    if (!name) return scenes.reload();
    const signal = nextScene();
    scenes.mark(keyOf(name));
    try {
      if (!moving || !scene || keyOf(scene) !== keyOf(name)) await load(name, signal);
      const target = [picked, ...targets].find(
        (own) => own && targetKey(own) === targetKey({ ...name, track: Number(place.target) }),
      );
      choose(target);
      if (target && moving) map.focus(target);
    } catch (error) {
      if (!signal.aborted) warn(messageOf(error));
    }
  }

  const middle = el('section', 'column', tools, warning, map.element, el('div', 'tools row', facts, spot));
  return {
    element: el('main', 'radar', el('nav', 'panel column', scenes.element), middle, chips.element),
    show,
    refresh(): void {
      for (const list of [scenes, chips]) list.reload();
      if (scene) void show(currentRoute().place, false);
    },
  };
}

addStyle(`
  .radar { display: grid; grid-template: 1fr / clamp(150px, 16vw, 260px) 1fr clamp(230px, 24vw, 440px); }
  .radar > nav { border-right: 1px solid var(--line); }
  .radar > aside { border-left: 1px solid var(--line); }
  .radar [aria-label=Lambda] { width: clamp(100px, 14vw, 280px); }
`);
