// Radar scenes as tiles, and their targets.
import { whole } from '../../methods/options.js';
import { detectionsTable } from '../../pipelines/tables.js';
import { type Answer, Refusal, type Routes } from '../http/answers.js';
import { NAMED, numeric, PAGED, pageOf, parameters, text } from '../http/query.js';
import { inTurns } from '../media/turns.js';
import { drawBackscatter, drawChip, drawRegions, tileWindow } from '../radar/drawing.js';
import type { Spot } from '../shapes.js';
import type { State } from '../state.js';

const PLACE = numeric(whole(0));
/** The page puts the scene's stamp in the address, so that the browser drops its copies when the scene grows. */
const STAMPED = { ...NAMED, stamp: text().optional() };

export function radarRoutes({ scenes }: State): Routes {
  // A file's reader keeps one row of its blocks, which two readers at once would take from each other.
  const inTurn = inTurns(1);
  return {
    async 'GET /api/targets'(question): Promise<Answer> {
      const shape = { ...NAMED, stream: text().optional(), min_score: numeric().default(-Infinity), ...PAGED };
      const { stream, epoch, min_score: least, ...paging } = parameters(question, shape);
      const targets = await scenes.targets(stream === undefined ? undefined : { stream, epoch });
      return {
        table: detectionsTable,
        ...pageOf(
          targets.filter(({ score }) => score >= least),
          paging,
        ),
      };
    },
    'GET /view/scene': async (question) => ({ json: (await scenes.open(parameters(question, NAMED))).scene }),
    async 'GET /view/tile'(question): Promise<Answer> {
      const shape = {
        ...STAMPED,
        level: numeric(whole(0, 24)),
        column: PLACE,
        row: PLACE,
        lambda: numeric().optional(),
      };
      const { level, column, row, lambda, ...name } = parameters(question, shape);
      const { scene, regions, backscatter } = await scenes.open(name);
      const window = tileWindow(scene, level, column, row);
      if (!window) throw new Refusal(404, 'the tile lies outside the scene');
      const drawing =
        lambda === undefined
          ? inTurn(question.signal, () => drawBackscatter(backscatter, window))
          : drawRegions(regions, window, lambda);
      return { type: 'image/png', content: await drawing };
    },
    async 'GET /view/chip'(question): Promise<Answer> {
      const { track, ...name } = parameters(question, { ...NAMED, track: PLACE });
      const target = (await scenes.targets(name)).find((own) => own.track === track);
      if (!target) throw new Refusal(404, 'the scene has no such target');
      const content = await inTurn(question.signal, async () => {
        const { scene, backscatter } = await scenes.open(name);
        return drawChip(backscatter, scene, target);
      });
      return { type: 'image/png', content };
    },
    async 'GET /view/spot'(question): Promise<Answer> {
      const { x, y, lambda, ...name } = parameters(question, { ...NAMED, x: PLACE, y: PLACE, lambda: numeric() });
      const { regions, toLonLat } = await scenes.open(name);
      const [region] = regions.idsIn({ x0: x, y0: y, step: 1, width: 1, height: 1 }, lambda);
      const [lon = null, lat = null] = toLonLat?.(x + 0.5, y + 0.5) ?? [];
      return { json: { region: region || null, lon, lat } satisfies Spot };
    },
  };
}
