// Just enough of the Protocol Buffers wire format to read a few fields of a message and keep the rest as they are.
const WIRE = { number: 0, eightBytes: 1, bytes: 2, fourBytes: 5 };

export interface Field {
  readonly id: number;
  /** Its value if that is a whole number, or its length if that is given. */
  readonly number: number;
  readonly bytes: Buffer;
  /** As it was written, with its tag. */
  readonly whole: Buffer;
}

export function fieldsOf(message: Buffer): Field[] {
  const fields: Field[] = [];
  let at = 0;
  function varint(): number {
    let value = 0;
    for (let scale = 1; at < message.length; scale *= 128) {
      value += (message[at] & 127) * scale;
      if (message[at++] < 128) return value;
    }
    throw new Error('it is cut short');
  }
  while (at < message.length) {
    const start = at;
    const tag = varint();
    const wire = tag % 8;
    if (!Object.values(WIRE).includes(wire)) throw new Error('it is not in the format');
    const number = wire === WIRE.number || wire === WIRE.bytes ? varint() : 0;
    const length = { [WIRE.eightBytes]: 8, [WIRE.bytes]: number, [WIRE.fourBytes]: 4 }[wire] ?? 0;
    if (at + length > message.length) throw new Error('it is cut short, or not in the format');
    fields.push({
      id: Math.floor(tag / 8),
      number,
      bytes: message.subarray(at, at + length),
      whole: message.subarray(start, at + length),
    });
    at += length;
  }
  return fields;
}

/** Every field that a path of ids leads to. */
export function fieldsAt(message: Buffer, id: number, ...deeper: number[]): Field[] {
  const own = fieldsOf(message).filter((field) => field.id === id);
  return deeper.length === 0 ? own : own.flatMap(({ bytes }) => fieldsAt(bytes, deeper[0], ...deeper.slice(1)));
}

export const textsAt = (message: Buffer, id: number): string[] =>
  fieldsAt(message, id).map(({ bytes }) => bytes.toString());

const varintOf = (value: number): number[] =>
  value < 128 ? [value] : [128 + (value % 128), ...varintOf(Math.floor(value / 128))];

export function encodeField(id: number, bytes: Buffer): Buffer {
  return Buffer.concat([Buffer.from([...varintOf(8 * id + WIRE.bytes), ...varintOf(bytes.length)]), bytes]);
}
