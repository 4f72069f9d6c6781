// Shots in order, or the hits of a search. The address has `concept`, or `like` as "frame epoch stream", or `image`;
// `stream` and `epoch` narrow either, and `shot` is the one that is chosen.
import type { Concept, Page, Shot } from '../../shapes.js';
import { address, get, keyOf, post, type Query } from '../parts/client.js';
import { addStyle, button, dot, el, fill, image } from '../parts/dom.js';
import { createList, grid, type Loader, lines } from '../parts/list.js';
import { currentRoute, go, nameIn, type Place, remember, type View } from '../parts/route.js';
import { createStreamList } from '../parts/stream-list.js';
import { clock, counted, legible, nameLabel, timeOfDay } from '../parts/text.js';
import { colourOf } from '../parts/theme.js';
import { createDetail } from './detail.js';
import { shotKey, thumbnailOf } from './filmstrip.js';
import { createSearchBar } from './search-bar.js';

const HITS = 500;
const NO_SEARCH = { concept: undefined, like: undefined, image: undefined, shot: undefined };

function card(shot: Shot): HTMLElement {
  const { concept, concept_score: likelihood, score, start_time: start, end_time: end, timestamp } = shot;
  const when = timestamp ? timeOfDay(timestamp) : end > start ? clock(start, 0) : '';
  return el(
    'div',
    'card',
    image(thumbnailOf(shot)),
    score !== null && el('span', 'badge', score.toFixed(3)),
    el('div', 'row', nameLabel(shot), el('span', 'grow'), el('span', 'dim fixed', when)),
    el(
      'div',
      'row dim',
      ...(concept === null
        ? []
        : [dot(colourOf(concept)), el('span', 'name grow', legible(concept)), likelihood?.toFixed(2)]),
    ),
  );
}

function shotIn(key: string): { stream: string; epoch: number; frame: number } {
  const [, frame = 0, epoch = 0, stream = ''] = /^(\d+) (\d+) (.*)$/s.exec(key) ?? [];
  return { stream, epoch: Number(epoch), frame: Number(frame) };
}

/** A search is made once, and paged here. */
function pagesOf(search: Promise<Page<Shot>>): Loader<Shot> {
  search.catch(() => undefined);
  return async (offset, limit) => {
    const { rows } = await search;
    return { total: rows.length, offset, rows: rows.slice(offset, offset + limit) };
  };
}

export function shotsView(): View {
  const images = new Map<string, { file: File; url: string }>();
  let asked: string | undefined;
  let searching = false;

  const change = (changes: Query): void => void go('shots', { ...currentRoute().place, shot: undefined, ...changes });
  const byConcept = (concept: string): void => change({ ...NO_SEARCH, concept });
  function byImage(file: File): void {
    const key = String(Date.now());
    images.set(key, { file, url: URL.createObjectURL(file) });
    change({ ...NO_SEARCH, image: key });
  }

  const total = el('b', 'fixed');
  const terms = el('div', 'terms row');
  const shots = createList<Shot>({
    label: 'Shots',
    layout: grid(168, 1.6, 44),
    keyOf: shotKey,
    render: card,
    pick(shot): void {
      remember({ shot: shotKey(shot) });
      detail.open(shot, true);
    },
    empty: () => 'There are no shots here yet.',
    onPage(page): void {
      total.textContent = searching ? `the best ${page.total}` : counted(page.total, 'shot');
    },
  });
  const detail = createDetail({
    like: (shot) => go('shots', { like: shotKey(shot), shot: shotKey(shot) }),
    concept: byConcept,
    moved(shot): void {
      remember({ shot: shotKey(shot) });
      shots.mark(shotKey(shot));
    },
  });
  const streams = createStreamList('shots', 'Streams', ({ stream, epoch }) => change({ stream, epoch }));
  const concepts = createList<Concept>({
    label: 'Concepts',
    layout: lines(24),
    keyOf: ({ concept }) => concept,
    render: ({ concept, shots: wins }) =>
      el(
        'div',
        'line row',
        dot(colourOf(concept)),
        el('span', 'name grow', legible(concept)),
        el('span', 'dim fixed', wins.toLocaleString('en')),
      ),
    pick: ({ concept }) => byConcept(concept),
    empty: () => 'This model has none.',
  });

  const element = el('main', 'shots');
  const searchBar = createSearchBar(element, byConcept, byImage);
  concepts.load(async (offset, limit) => {
    const all = await get<Concept[]>('api/concepts');
    searchBar.setConcepts(all.map(({ concept }) => concept));
    return { total: all.length, offset, rows: all.slice(offset, offset + limit) };
  });
  fill(
    element,
    el('nav', 'side panel column', el('div', 'head', el('h2', '', 'Concepts')), concepts.element, streams.element),
    el('section', 'column', el('div', 'tools row', terms, total, searchBar.element), shots.element),
    detail.element,
    detail.timeline,
  );

  const term = (removal: Query, ...parts: (Node | string)[]): HTMLElement =>
    el(
      'span',
      'term row',
      ...parts,
      Object.assign(
        button('×', () => change(removal)),
        { ariaLabel: 'Remove' },
      ),
    );

  /** What is searched for, and its hits. */
  function searchIn({
    concept,
    like,
    image: key = '',
    stream: within,
  }: Place): [HTMLElement, Promise<Page<Shot>>] | undefined {
    const scope = { within, limit: HITS };
    const dropped = images.get(key);
    if (dropped)
      return [
        term(NO_SEARCH, image(dropped.url), el('span', 'name', `Like ${legible(dropped.file.name)}`)),
        post('api/search', dropped.file, scope),
      ];
    if (concept !== undefined)
      return [
        term(NO_SEARCH, dot(colourOf(concept)), el('span', 'name', legible(concept))),
        get('api/search', { concept, ...scope }),
      ];
    if (like === undefined) return undefined;
    const shot = shotIn(like);
    return [
      term(NO_SEARCH, image(address('api/thumbnail', shot)), 'Like', nameLabel(shot)),
      get('api/search', { ...shot, ...scope }),
    ];
  }

  async function openLinked(key: string): Promise<void> {
    const { frame, ...name } = shotIn(key);
    const { rows } = await get<Page<Shot>>('api/shots', { ...name, frame });
    if (rows.length > 0 && currentRoute().place.shot === key) detail.open(rows[0], false);
  }

  function show({ shot, ...place }: Place): void {
    shots.mark(shot);
    if (shot !== undefined && shot !== detail.chosen()) openLinked(shot).catch(() => undefined);
    if (asked === JSON.stringify(place)) return;
    asked = JSON.stringify(place);
    const name = nameIn(place);
    const [what, hits] = searchIn(place) ?? [];
    searching = hits !== undefined;
    total.textContent = '';
    fill(terms, what, name && term({ stream: undefined, epoch: undefined }, 'In', nameLabel(name)));
    shots.load(hits ? pagesOf(hits) : (offset, limit) => get('api/shots', { ...name, offset, limit }));
    concepts.mark(place.concept);
    streams.mark(name && keyOf(name));
  }

  return {
    element,
    show,
    refresh(): void {
      for (const list of [shots, streams, concepts]) list.reload();
      detail.refresh();
    },
    hide: detail.pause,
  };
}

addStyle(`
  .shots { display: grid; grid-template: 1fr auto / clamp(150px, 16vw, 260px) 1fr clamp(240px, 30vw, 640px); }
  .shots > .side { grid-row: span 2; border-right: 1px solid var(--line); }
  .shots > .timeline { grid-column: span 2; }
  .side > [aria-label=Concepts] { flex: none; min-height: 72px; max-height: 50%; }
  .side .empty { margin-top: 0; }
  .terms { flex: 0 1 auto; }
  .terms:empty { display: none; }
  .term { background: var(--raised); border-radius: 5px; padding-left: 8px; gap: 6px; height: 28px; max-width: 300px; white-space: nowrap; }
  .term img { height: 22px; max-width: 40px; object-fit: cover; border-radius: 3px; flex: none; }
  .term button { border: none; background: none; }
`);
