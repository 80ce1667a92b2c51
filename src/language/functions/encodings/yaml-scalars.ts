/** What a YAML scalar means to Terraform: YAML 1.1's bools and timestamps, with YAML 1.2's numbers. */
import { Num } from '../../values/number';
import { FALSE, NULL, TRUE, numberValue, stringValue, type Value } from '../../values/value';
import { FunctionError, QuotingError } from '../function';
import { formatTimestamp, timestampOf } from '../time/timestamp';

export const CORE_TAG = 'tag:yaml.org,2002:';

const NULL_WORD = /^(?:|~|null|Null|NULL)$/;
const TRUE_WORD = /^(?:y|Y|yes|Yes|YES|true|True|TRUE|on|On|ON)$/;
const FALSE_WORD = /^(?:n|N|no|No|NO|false|False|FALSE|off|Off|OFF)$/;
const INFINITY_WORD = /^([+-]?)\.(?:inf|Inf|INF)$/;
const DECIMAL = /^[+-]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][+-]?\d+)?$/;
const PREFIXED_INTEGER = /^(?:0o[0-7]+|0x[0-9a-fA-F]+)$/;
const TIMESTAMP = /^(\d{4})-(\d\d?)-(\d\d?)(?:([Tt]| +)(\d\d?):(\d\d?):(\d\d?)(?:[.,]\d+)?(Z|[+-]\d\d:\d\d)?)?$/;
const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;

const READERS: ReadonlyMap<string, (text: string) => Value | undefined> = new Map<
  string,
  (text: string) => Value | undefined
>([
  ['null', (text) => (NULL_WORD.test(text) ? NULL : undefined)],
  ['bool', (text) => (TRUE_WORD.test(text) ? TRUE : FALSE_WORD.test(text) ? FALSE : undefined)],
  ['int', readNumber],
  ['float', readNumber],
  ['timestamp', readTimestamp],
]);

/** `tag` is given in full, and `quoted` is true for single or double quotes. */
export function resolveScalar(text: string, tag: string | undefined, quoted: boolean): Value {
  const name = tag?.startsWith(CORE_TAG) ? tag.slice(CORE_TAG.length) : undefined;
  if (name === 'binary') {
    if (!BASE64.test(text.replace(/[\r\n]/g, ''))) throw new FunctionError('a !!binary value is not valid Base64', 0);
    return stringValue(text);
  }
  const reader = name === undefined ? undefined : READERS.get(name);
  if (tag !== undefined && name !== 'str' && !reader)
    throw new QuotingError('the YAML text has an unsupported tag', tag, 0);
  if (quoted || name === 'str') return stringValue(text);
  if (reader) {
    const value = reader(text);
    if (!value) throw new FunctionError(`a value in the YAML text does not suit its tag !!${name}`, 0);
    return value;
  }
  for (const read of READERS.values()) {
    const value = read(text);
    if (value) return value;
  }
  if (/^\.(?:nan|NaN|NAN)$/.test(text)) throw new FunctionError('the YAML text holds a NaN, which is not a number', 0);
  return stringValue(text);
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
