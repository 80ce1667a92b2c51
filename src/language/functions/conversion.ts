/** Functions that change a value's type or its marks. */
import { Mismatch, convert } from '../values/convert';
import { mapMembers } from '../values/paths';
import { BOOL, DYNAMIC, NUMBER, STRING, isPrimitiveType, listType, mapType, setType, type Type } from '../values/types';
import {
  EPHEMERAL,
  SENSITIVE,
  TRUE,
  FALSE,
  deepMarks,
  nullValue,
  replaceMarks,
  unknownValue,
  withMarks,
  type Value,
} from '../values/value';
import { FunctionError, type FunctionGroup, type LanguageFunction } from './function';
import { ANYTHING, anyParameter } from './parameters';

export function conversionFunctions(): FunctionGroup {
  return {
    tobool: conversionTo(BOOL),
    tonumber: conversionTo(NUMBER),
    tostring: conversionTo(STRING),
    tolist: conversionTo(listType(DYNAMIC)),
    tomap: conversionTo(mapType(DYNAMIC)),
    toset: conversionTo(setType(DYNAMIC)),
    sensitive: ofAnyValue((value) => withMarks(value, SENSITIVE)),
    nonsensitive: ofAnyValue((value) => replaceMarks(value, value.marks & ~SENSITIVE)),
    issensitive: ofAnyValue((value) =>
      value.marks & SENSITIVE ? TRUE : value.kind === 'unknown' ? unknownValue(BOOL) : FALSE,
    ),
    ephemeralasnull: ofAnyValue(ephemeralAsNull),
  };
}

function ofAnyValue(run: (value: Value) => Value): LanguageFunction {
  return {
    parameters: [anyParameter('value', ANYTHING)],
    returns: DYNAMIC,
    mayReturnNull: true,
    run: ([value]: readonly [Value]) => run(value),
  };
}

function conversionTo(type: Type): LanguageFunction {
  return ofAnyValue((value) => {
    const converted = convert(value, type);
    if (converted instanceof Mismatch) throw new FunctionError(converted.message, 0);
    if (value.kind !== 'unknown') return converted;
    if (!value.term) return withMarks(unknownValue(converted.type), value.marks);
    // `1` and `"1"` are different values, so the converted one cannot keep its term.
    const retyped = converted.kind === 'unknown' && isPrimitiveType(type) && value.type.kind !== type.kind;
    return retyped ? withMarks(unknownValue(type, converted.refinement), value.marks) : converted;
  });
}

function ephemeralAsNull(value: Value): Value {
  if ((deepMarks(value) & EPHEMERAL) === 0) return value;
  if ((value.marks & EPHEMERAL) === 0) return mapMembers(value, ephemeralAsNull);
  return withMarks(nullValue(value.type), value.marks & ~EPHEMERAL);
}
