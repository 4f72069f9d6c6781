// Every kind of text file that is read, saved in the ways that people and spreadsheets do.
import { describe, expect, it } from 'vitest';
import { readBoxManifest } from '../../src/io/box-manifest.js';
import { readLabels } from '../../src/io/labelled.js';
import { readManifest } from '../../src/io/manifest.js';
import { holdsSignals, readSignals } from '../../src/io/signal-file.js';
import { loadConfig } from '../../src/runtime/config.js';
import { temporaryFolder, write } from '../support/files.js';

const at = temporaryFolder();
write(at('scenes', 'é a.tif'), '');

const ENCODINGS = {
  'UTF-8': (text) => text,
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'big-endian UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'blank rows': (text) => `\n${text.replaceAll('\n', '\n\n')}`,
  backslashes: (text) => text.replace('scenes/', 'scenes\\'),
  'accents in two parts': (text) => text.normalize('NFD'),
};
const decimalCommas = (text) => text.replace(/(\d)\.(\d)/g, '$1,$2');
const LAYOUTS = {
  ...ENCODINGS,
  'semicolons and decimal commas': (text) => decimalCommas(text.replaceAll(',', ';')),
  'quoted decimal commas': (text) => text.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"'),
  tabs: (text) => text.replaceAll(',', '\t'),
  'a title': (text) => `My list; the second, final\n,,,\n${text}`,
  "Excel's hint": (text) => `sep=;\n${text.replaceAll(',', ';')}`,
  'capitals in the header': (text) => text.replace(/^path.*/, (header) => header.toUpperCase()),
  'quotes and spaces': (text) => text.replace(/[^,\n]+/g, ' "$&" '),
  'two files joined': (text) => text.replace(/^(path.*\n)(.*\n)/, '$1$2\ufeff$1'),
};

const KINDS = [
  [
    'a manifest',
    'path,label,start,end\nscenes/é a.tif,café,1.5,1:02:05.25\nb.mp4,dog,,\n',
    (path) => readLabels(path, () => undefined),
    [
      { path: at('scenes/é a.tif'), label: 'café', start: 1.5, end: 3725.25 },
      { path: at('b.mp4'), label: 'dog', start: undefined },
    ],
  ],
  [
    'a manifest of boxes',
    'path,x0,y0,x1,y1\nscenes/é a.tif,1.5,2,30,40\nscenes/é a.tif,5,6,7,8\n',
    readBoxManifest,
    [{ path: at('scenes/é a.tif'), boxes: [{ x0: 1.5, y0: 2, x1: 30, y1: 40 }, { x0: 5 }] }],
  ],
  [
    'a file of signals',
    'café,1.5,-2.25,3\nrun,4,5,6\n',
    readSignals,
    [
      { label: 'café', signal: Float32Array.of(1.5, -2.25, 3) },
      { label: 'run', signal: Float32Array.of(4, 5, 6) },
    ],
  ],
];

describe.each(KINDS)('%s', (kind, clean, read, wanted) => {
  const layouts = Object.keys(LAYOUTS).filter((layout) => layout !== 'quoted decimal commas' || kind !== 'a manifest');

  it.each(layouts)('with %s', async (layout) => {
    const path = write(at('list.csv'), LAYOUTS[layout](clean));
    expect(await read(path)).toMatchObject(wanted);
    expect(await holdsSignals(path)).toBe(kind === 'a file of signals');
  });
});

it.each([
  ['a header', 'label,0,1,2\nrun,4,5,6\n'],
  ['spaces', '  run   4.0e0  5 6\n'],
])('signals may have %s', async (_, text) => {
  expect(await readSignals(write(at('s.txt'), text))).toEqual([{ label: 'run', signal: Float32Array.of(4, 5, 6) }]);
});

it.each([
  ['line 2: start "1,500" is ambiguous; write 1500 or 1.500', 'path,start\na.mp4,"1,500"'],
  ['line 2: two columns are named "start"', 'path,start,Start\na.mp4,1,2'],
  ['line 2 is in neither UTF-8 nor Windows-1252', Buffer.from('path\n\xcf\xf0\xe8\xe2\xe5\xf2.mp4', 'latin1')],
  ['it is a workbook', 'PK\x03\x04...'],
  ['it is in UTF-32', Buffer.of(0xff, 0xfe, 0, 0, 112, 0, 0, 0)],
])('what is ambiguous is refused: %s', async (message, content) => {
  await expect(readManifest(write(at('bad.csv'), content))).rejects.toThrow(message);
});

it('labels that differ only in their case get a warning', async () => {
  const warnings = [];
  await readLabels(write(at('case.csv'), 'path,label\na.mp4,Dog\nb.mp4,dog'), (warning) => warnings.push(warning));
  expect(warnings).toEqual([expect.stringContaining('"Dog" and "dog" are two concepts')]);
});

describe('a config', () => {
  const clean = '# Café\npipeline: sar\nmask:\n  ignore: scenes/é a.tif\nfiles:\n  maxSeconds: 90.5\n';
  const forms = {
    ...ENCODINGS,
    'decimal commas': decimalCommas,
    'h:mm:ss': (text) => text.replace('90.5', '0:01:30.5'),
    'spaces from a web page': (text) => text.replaceAll('  ', '\u00a0\u00a0'),
  };

  it.each(Object.keys(forms))('with %s', async (form) => {
    const { config } = await loadConfig(write(at('a.yaml'), forms[form](clean)), []);
    expect(config).toMatchObject({
      pipeline: 'sar',
      mask: { ignore: at('scenes/é a.tif') },
      files: { maxSeconds: 90.5 },
    });
  });

  it('names its networks relative to itself', async () => {
    const onnx = (network) => `{features: {method: onnx, network: ${network}}}`;
    const text = `features: {method: onnx, network: a.onnx}\nchannels: {b: ${onnx('nets\\b.onnx')}, c: ${onnx('example')}}`;
    expect((await loadConfig(write(at('n.yaml'), text), [])).config).toMatchObject({
      features: { method: 'onnx', network: at('a.onnx') },
      channels: { b: { features: { network: at('nets', 'b.onnx') } }, c: { features: { network: 'example' } } },
    });
  });

  it('takes the same figures from --set, but not for a password', async () => {
    const { config } = await loadConfig('index', [
      'files.maxSeconds=0,5',
      'files.keepSeconds=1:00:00',
      'kafka.properties.a=1,5',
    ]);
    expect(config).toMatchObject({
      files: { maxSeconds: 0.5, keepSeconds: 3600 },
      kafka: { properties: { a: '1,5' } },
    });
  });

  it.each([
    ['files:\n  maxSeconds: 1,000', 'files.maxSeconds: expected a number from 0.01 to 86400, not "1,000"'],
    ['Files:\n  maxSeconds: 1', 'unknown key "Files"; did you mean "files"?'],
    ['model: "models\\mine.fsm"', 'line 1: a backslash in double quotes'],
    ['files:\n\tmaxSeconds: 1', 'Tabs are not allowed as indentation at line 2'],
    ['model: a\n---\nmodel: b', 'line 2: a second "---"'],
    ['model: a\nmodel: b', 'unique at line 2'],
  ])('names the fault in %j', async (text, message) => {
    await expect(loadConfig(write(at('b.yaml'), text), [])).rejects.toThrow(message);
  });
});
