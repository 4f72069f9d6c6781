// Events, what was seen in each frame, and the config for zones that were drawn.
import * as z from 'zod';
import { between, parseOptions, section, whole } from '../../methods/options.js';
import { eventsTable } from '../../pipelines/tables.js';
import { type Answer, type Question, Refusal, type Routes } from '../http/answers.js';
import { isNamed, NAMED, NARROWED, numeric, PAGED, pageOf, parameters, text } from '../http/query.js';
import { configText } from '../layout-config.js';
import { sightsIn } from '../results/sights.js';
import type { State } from '../state.js';

const MOST_TILES = 64;
const LONGEST_SPAN_SECONDS = 10;

const { thumbnail: _thumbnail, signal: _signal, ...briefColumns } = eventsTable.columns;
const briefEvents = { ...eventsTable, columns: briefColumns };

const liveBody = section({ streams: z.array(z.string()).max(MOST_TILES), after: whole(0), side: whole(16, 4096) });

async function jsonIn<Schema extends z.ZodType>(question: Question, schema: Schema): Promise<z.output<Schema>> {
  const body = (await question.body()).toString();
  try {
    return parseOptions(schema, JSON.parse(body));
  } catch (error) {
    throw error instanceof SyntaxError ? new Refusal(400, 'the body is not JSON') : error;
  }
}

export function cameraRoutes({ folder, events, glimpses }: State): Routes {
  return {
    async 'GET /api/events'(question): Promise<Answer> {
      const shape = {
        ...NARROWED,
        rule: text().optional(),
        from: numeric().default(-Infinity),
        to: numeric().default(Infinity),
        ...PAGED,
      };
      const { stream, epoch, rule, from, to, ...paging } = parameters(question, shape);
      const wanted = (await events.list()).filter(
        (own) =>
          isNamed(own, { stream, epoch }) &&
          own.rule === (rule ?? own.rule) &&
          own.end_time >= from &&
          own.start_time <= to,
      );
      return { table: briefEvents, ...pageOf(wanted, paging) };
    },
    async 'GET /view/event-thumbnail'(question): Promise<Answer> {
      const content = await events.thumbnailOf(parameters(question, { id: text() }).id);
      if (!content) throw new Refusal(404, 'there is no such event');
      return { type: 'image/jpeg', content };
    },
    async 'GET /view/sights'(question): Promise<Answer> {
      const { from, seconds, ...name } = parameters(question, {
        ...NAMED,
        from: numeric(),
        seconds: numeric(between(0, LONGEST_SPAN_SECONDS)),
      });
      return { json: await sightsIn(folder, name, [from, from + seconds]) };
    },
    async 'POST /view/live'(question): Promise<Answer> {
      const { streams, after, side } = await jsonIn(question, liveBody);
      return { json: (await glimpses?.of(streams, after, side)) ?? [] };
    },
    async 'POST /view/config'(question): Promise<Answer> {
      const { stream, layout } = await jsonIn(question, section({ stream: z.string(), layout: z.unknown() }));
      return { json: configText(stream, layout) };
    },
  };
}
