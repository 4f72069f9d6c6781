// Labelled inputs, from a manifest or from a folder with a subfolder for each concept.
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { UsageError } from '../errors.js';
import { groupBy } from './group-by.js';
import { type ManifestRow, readManifest } from './manifest.js';
import { distinctInputs, type Input, listInputs, mediaInput } from './media/inputs.js';
import { hasImageName, hasVideoName } from './media/names.js';

/** A stretch between the edges of two ranges is too short to learn from below this many seconds. */
const SHORTEST_PART = 0.2;

export interface Label extends Pick<ManifestRow, 'path' | 'start' | 'end' | 'place'> {
  readonly label: string;
  /** Inputs of one group share a source. Empty where none is named. */
  readonly group: string;
}

export interface LabelledInput extends Input {
  readonly labels: readonly string[];
  readonly group: string;
}

async function labelsInManifest(manifest: string): Promise<Label[]> {
  return (await readManifest(manifest)).flatMap(({ path, start, end, place, label, cell }) => {
    const labels = [label, ...cell('labels').normalize().split(/[;,|]/)].map((own) => own.trim()).filter(Boolean);
    if (labels.length === 0) throw new UsageError(`${place}: no label; every row needs one in the "label" column`);
    return labels.map((own) => ({ path, start, end, place, label: own, group: cell('group').normalize() }));
  });
}

async function labelsInFolder(folder: string, warn: (warning: string) => void): Promise<Label[]> {
  const labels: Label[] = [];
  const firstPaths = new Map<string, string>();
  const names = (await readdir(folder)).filter((name) => !/^(\.|__MACOSX$)/.test(name)).sort();
  for (const name of names) {
    const place = join(folder, name);
    if (!(await stat(place).catch(() => undefined))?.isDirectory()) continue;
    for (const { stream, source } of await listInputs([place], { fps: 1 })) {
      if (source.kind === 'unreadable') {
        warn(`${stream} is passed over: ${source.reason}`);
        continue;
      }
      // A file that is linked into several folders is one input with several labels.
      const real = await realpath(stream).catch(() => stream);
      firstPaths.set(real, firstPaths.get(real) ?? stream);
      labels.push({ path: firstPaths.get(real) as string, place, label: name.normalize(), group: '' });
    }
  }
  if (labels.length === 0)
    throw new UsageError(
      `${folder} has no subfolder of videos or images; make one for each concept, or give a manifest`,
    );
  const loose = names.find((name) => hasImageName(name) || hasVideoName(name));
  if (loose) warn(`files in no subfolder have no label and are passed over, such as ${join(folder, loose)}`);
  return labels;
}

export async function readLabels(path: string, warn: (warning: string) => void): Promise<Label[]> {
  if ((await stat(path).catch(() => undefined))?.isDirectory()) return labelsInFolder(path, warn);
  const labels = await labelsInManifest(path);
  const joined = labels.find(({ label }) => /[;|]/.test(label));
  if (joined) warn(`${joined.place}: "${joined.label}" is one concept; for several, name the column "labels"`);
  const spellings = new Map<string, string>();
  for (const name of namesOf(labels)) {
    const other = spellings.get(name.toLowerCase());
    if (other) warn(`${path}: "${other}" and "${name}" are two concepts; spell them alike if they are one`);
    spellings.set(name.toLowerCase(), name);
  }
  return labels;
}

/** Cuts a file where any of its ranges starts or ends, so that each part has the labels of all that cover it. */
function partsOf(rows: readonly Label[]): Omit<LabelledInput, 'epoch'>[] {
  const spans = rows.map(({ start = 0, end = Infinity, path }) => (hasImageName(path) ? [0, Infinity] : [start, end]));
  const edges = [...new Set(spans.flat())].sort((a, b) => a - b);
  return edges.slice(1).flatMap((end, i) => {
    const start = edges[i];
    const labels = [
      ...new Set(rows.filter((_, row) => spans[row][0] <= start && end <= spans[row][1]).map(({ label }) => label)),
    ];
    const asGiven = spans.some(([from, to]) => from === start && to === end);
    if (labels.length === 0 || (!asGiven && end - start < SHORTEST_PART)) return [];
    const { stream, source } = mediaInput({
      path: rows[0].path,
      start: start || undefined,
      end: end < Infinity ? end : undefined,
    });
    const group = rows.find((row) => row.group)?.group;
    return [
      {
        stream,
        source: { ...source, unnumbered: true, optional: !asGiven },
        labels,
        group: group ? `group ${group}` : `file ${stream}`,
      },
    ];
  });
}

export function labelledInputs(rows: readonly Label[]): LabelledInput[] {
  const byPath = groupBy(rows, ({ path }) => path);
  return distinctInputs([...byPath.values()].flatMap(partsOf)).inputs as LabelledInput[];
}

export const namesOf = (rows: readonly Label[]): string[] => [...new Set(rows.map(({ label }) => label))].sort();
