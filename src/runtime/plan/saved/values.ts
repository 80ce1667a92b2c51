/** Values as compact JSON that keeps types, marks and unknowns, for saved plans. */
import { watchMemory } from '../../../language/memory';
import { typeFromJson, typeToJson } from '../../../language/values/json';
import type { Json } from '../../../language/values/json-text';
import { Num } from '../../../language/values/number';
import { elementOf } from '../../../language/values/paths';
import { setValue } from '../../../language/values/set';
import type { Type } from '../../../language/values/types';
import {
  NULL,
  boolValue,
  listValue,
  mapValue,
  nullValue,
  numberValue,
  objectValue,
  replaceMarks,
  stringValue,
  tupleValue,
  unknownValue,
  withMarks,
  type Value,
} from '../../../language/values/value';

/** A primitive stands for itself. Anything else is an array that begins with a tag. */
export type Packed = null | boolean | number | string | readonly Packed[];

/** Each type is written once, in `types`, and referred to by its position. */
export class ValuePacker {
  readonly types: Json[] = [];
  private readonly byObject = new Map<Type, number>();
  private readonly byText = new Map<string, number>();

  pack(value: Value): Packed {
    if (value.marks) return ['marked', value.marks, this.pack(replaceMarks(value, 0))];
    switch (value.kind) {
      case 'string':
      case 'bool':
        return value.value;
      case 'number':
        return value.value.toInt() ?? ['number', value.value.toString()];
      case 'null':
        return value.type.kind === 'dynamic' ? null : ['null', this.type(value.type)];
      case 'unknown':
        return ['?', this.type(value.type)];
      case 'tuple':
      case 'list':
      case 'set': {
        const packed: Packed[] = [value.kind, value.kind === 'tuple' ? null : this.type(elementOf(value))];
        for (const item of value.items) packed.push(this.pack(item));
        return packed;
      }
      default: {
        const packed: Packed[] = [value.kind, value.kind === 'object' ? null : this.type(elementOf(value))];
        value.entries.forEach((entry, key) => packed.push(key, this.pack(entry)));
        return packed;
      }
    }
  }

  private type(type: Type): number {
    let position = this.byObject.get(type);
    if (position !== undefined) return position;
    const json = typeToJson(type);
    const text = JSON.stringify(json);
    position = this.byText.get(text) ?? this.types.push(json) - 1;
    this.byText.set(text, position);
    this.byObject.set(type, position);
    return position;
  }
}

/** Throws if the data is not what a `ValuePacker` made. */
export function valueUnpacker(typeTable: readonly Json[]): (packed: Packed) => Value {
  const types = typeTable.map((json) => typeFromJson(json)!);
  const unpack = (packed: Packed): Value => {
    watchMemory();
    if (packed === null) return NULL;
    if (typeof packed === 'string') return stringValue(packed);
    if (typeof packed === 'boolean') return boolValue(packed);
    if (typeof packed === 'number') return numberValue(packed);
    const [tag, detail, ...members] = packed;
    const type = types[detail as number]!;
    const entries = (): [string, Value][] =>
      Array.from({ length: members.length / 2 }, (_, at) => [members[at * 2] as string, unpack(members[at * 2 + 1]!)]);
    switch (tag) {
      case 'marked':
        return withMarks(unpack(members[0]!), detail as number);
      case 'number':
        return numberValue(Num.parse(detail as string)!);
      case 'null':
        return nullValue(type);
      case '?':
        return unknownValue(type);
      case 'tuple':
        return tupleValue(members.map(unpack));
      case 'list':
        return listValue(type, members.map(unpack));
      case 'set':
        return setValue(type, members.map(unpack));
      case 'object':
        return objectValue(entries());
      case 'map':
        return mapValue(type, entries());
      default:
        throw new SyntaxError('Unknown kind of value');
    }
  };
  return unpack;
}
