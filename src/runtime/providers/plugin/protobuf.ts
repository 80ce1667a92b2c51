/** Protocol Buffers messages, described by tables of field numbers from which their types follow. */
import protobuf, { type Reader, type Writer } from 'protobufjs/minimal.js';

const VARINT = 0;
const LENGTH_DELIMITED = 2;

export interface Kind<T> {
  readonly wireType: number;
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
}

export interface Message<T> extends Kind<T> {
  readonly encode: (value: T) => Buffer;
  /** Skips the fields that the table lacks. Throws if the bytes are malformed. */
  readonly decode: (bytes: Uint8Array) => T;
}

export type Decoded<K> = K extends Kind<infer T> ? T : never;

/** A field's number and kind. A kind in brackets is repeated; a function gives a kind that contains itself. */
type Field = readonly [number, KindOrThunk | readonly [KindOrThunk]];
type KindOrThunk = Kind<unknown> | (() => Kind<unknown>);
type Resolved<K> = K extends () => infer R ? Decoded<R> : Decoded<K>;

/** Every field may be absent, which stands for its zero value. */
type Shape<Fields extends Record<string, Field>> = {
  readonly [Name in keyof Fields]?: Fields[Name][1] extends readonly [infer K]
    ? readonly Resolved<K>[]
    : Resolved<Fields[Name][1]>;
};

export const string: Kind<string> = {
  wireType: LENGTH_DELIMITED,
  read: (reader) => reader.string(),
  write: (writer, value) => writer.string(value),
};

export const bytes: Kind<Buffer> = {
  wireType: LENGTH_DELIMITED,
  read: (reader) => reader.bytes() as Buffer,
  write: (writer, value) => writer.bytes(value),
};

export const bool: Kind<boolean> = {
  wireType: VARINT,
  read: (reader) => reader.bool(),
  write: (writer, value) => writer.bool(value),
};

/** Also for enumerations. */
export const integer: Kind<number> = {
  wireType: VARINT,
  read: (reader) => protobuf.util.LongBits.from(reader.int64()).toNumber(),
  write: (writer, value) => writer.int64(value),
};

export function message<const Fields extends Record<string, Field>>(fields: Fields): Message<Shape<Fields>> {
  const table = Object.entries(fields).map(([name, [number, kind]]) => {
    const repeated = Array.isArray(kind);
    const single = (repeated ? kind[0] : kind) as KindOrThunk;
    return { name, number, repeated, kindOf: typeof single === 'function' ? single : () => single };
  });
  const byNumber = new Map(table.map((field) => [field.number, field]));

  const writeFields = (writer: Writer, value: Record<string, unknown>): Writer => {
    for (const { name, number, repeated, kindOf } of table) {
      if (value[name] === undefined) continue;
      const kind = kindOf();
      for (const item of repeated ? (value[name] as unknown[]) : [value[name]]) {
        kind.write(writer.uint32((number << 3) | kind.wireType), item);
      }
    }
    return writer;
  };

  const decode = (data: Uint8Array): Shape<Fields> => {
    const reader = protobuf.Reader.create(data);
    const value: Record<string, unknown> = {};
    while (reader.pos < reader.len) {
      const tag = reader.uint32();
      const field = byNumber.get(tag >>> 3);
      if (field?.kindOf().wireType !== (tag & 7)) reader.skipType(tag & 7);
      else if (field.repeated) ((value[field.name] ??= []) as unknown[]).push(field.kindOf().read(reader));
      else value[field.name] = field.kindOf().read(reader);
    }
    return value as Shape<Fields>;
  };

  return {
    wireType: LENGTH_DELIMITED,
    read: (reader) => decode(reader.bytes()),
    write: (writer, value) => writeFields(writer.fork(), value).ldelim(),
    encode: (value) => writeFields(protobuf.Writer.create(), value).finish() as Buffer,
    decode,
  };
}

/** A map is a repeated field of these. */
export function entry<T>(value: Kind<T>): Kind<{ readonly key?: string; readonly value?: T }> {
  return message({ key: [1, string], value: [2, value] });
}
