/** What a YAML scalar means to Terraform: YAML 1.1's bools and timestamps, with YAML 1.2's numbers. */
import { convert } from '../../values/convert';
import { Num } from '../../values/number';
import { STRING } from '../../values/types';
import { NULL, boolValue, numberValue, stringValue, type Value } from '../../values/value';
import { formatTimestamp, timestampOf } from '../time/timestamp';
import type { ScalarText } from './scalar-text';

export const CORE_TAG = 'tag:yaml.org,2002:';

const NULL_WORD = /^(?:|~|null|Null|NULL)$/;
const TRUE_WORD = /^(?:y|Y|yes|Yes|YES|true|True|TRUE|on|On|ON)$/;
const FALSE_WORD = /^(?:n|N|no|No|NO|false|False|FALSE|off|Off|OFF)$/;
const INFINITY_WORD = /^([+-]?)\.(?:inf|Inf|INF)$/;
const DECIMAL = /^[+-]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][+-]?\d+)?$/;
const PREFIXED_INTEGER = /^(?:0o[0-7]+|0x[0-9a-fA-F]+)$/;
const TIMESTAMP = /^(\d{4})-(\d\d?)-(\d\d?)(?:([Tt]| +)(\d\d?):(\d\d?):(\d\d?)(?:[.,]\d+)?(Z|[+-]\d\d:\d\d)?)?$/;
const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;
const NAN_WORD = /^\.(?:nan|NaN|NAN)$/;
const MAY_BE_TYPED = /^(?:[-+.~\d]|[yYnNtTfFoO].{0,4}$|$)/;
const SCALAR_TAGS = ['str', 'binary', 'null', 'bool', 'int', 'float', 'timestamp'];

/** `tag` is given in full. A string in place of a value says what is wrong with the scalar's line. */
export function resolveScalar({ text, style }: ScalarText, tag: string | undefined): Value | string {
  const name = tag && SCALAR_TAGS.find((known) => CORE_TAG + known === tag);
  if (tag !== undefined && !name) return 'has an unsupported tag';
  if (name === 'binary' && !BASE64.test(text.replaceAll('\n', ''))) return 'has a !!binary value that is not Base64';
  if (style === 'quoted' || name === 'str' || name === 'binary') return stringValue(text);
  if (NAN_WORD.test(text)) return 'has a NaN, which Terraform cannot represent';
  if (PREFIXED_INTEGER.test(text) && BigInt(text) >= 2n ** 64n) return 'has an integer of more than 64 bits';
  const typed = MAY_BE_TYPED.test(text) ? readTyped(text, !name || name === 'timestamp') : undefined;
  if (name) return typed ?? (name === 'null' ? NULL : 'has a value that does not suit its tag');
  // Terraform reads a block as it does a plain scalar, and only then makes it a string: `yes` gives "true".
  return typed && style === 'block' ? (convert(typed, STRING) as Value) : (typed ?? stringValue(text));
}

function readTyped(text: string, withTimestamps: boolean): Value | undefined {
  if (NULL_WORD.test(text)) return NULL;
  if (TRUE_WORD.test(text) || FALSE_WORD.test(text)) return boolValue(TRUE_WORD.test(text));
  return readNumber(text) ?? (withTimestamps ? readTimestamp(text) : undefined);
}

function readNumber(text: string): Value | undefined {
  if (DECIMAL.test(text)) return numberValue(Num.parse(text)!);
  if (PREFIXED_INTEGER.test(text)) return numberValue(Num.fromBigInt(BigInt(text)));
  const sign = INFINITY_WORD.exec(text)?.[1];
  return sign === undefined ? undefined : numberValue(Num.parse(`${sign}Inf`)!);
}

function readTimestamp(text: string): Value | undefined {
  const match = TIMESTAMP.exec(text);
  if (!match) return undefined;
  const [, year, month, day, separator = ' ', hour = '0', minute = '0', second = '0', zone] = match;
  if (separator.startsWith(' ') !== (zone === undefined)) return undefined;
  const timestamp = timestampOf([year, month, day, hour, minute, second].map(Number), '', zone ?? 'Z');
  return timestamp && stringValue(formatTimestamp(timestamp));
}
