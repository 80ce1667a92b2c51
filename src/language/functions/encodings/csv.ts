import { normalizeText } from '../../text';
import { DYNAMIC, STRING, objectType } from '../../values/types';
import { listValue, objectValue, stringValue, type Value } from '../../values/value';
import { mapBounded } from '../bounded';
import { FunctionError, QuotingError, quoted, type FunctionGroup } from '../function';
import { ofStrings } from '../parameters';

interface Row {
  readonly fields: readonly string[];
  readonly start: number;
}

/** A quoted or a bare field, and what ends it. */
const FIELD = /(?:"([^"]*(?:""[^"]*)*)"|([^",\n]*))(,|\n|$)/y;

export function csvFunctions(): FunctionGroup {
  return { csvdecode: ofStrings(['str'], DYNAMIC, (text) => decode(text.replace(/\r(?=\n|$)/g, ''))) };
}

function faultAt(text: string, offset: number, problem: string): FunctionError {
  return new FunctionError(`line ${text.slice(0, offset).split('\n').length} of the CSV text ${problem}`, 0);
}

function* rowsOf(text: string): Generator<Row, undefined> {
  for (let at = 0; at < text.length;) {
    if (text[at] === '\n') {
      at++;
      continue;
    }
    const row = { fields: [] as string[], start: at };
    for (let separator = ','; separator === ',';) {
      FIELD.lastIndex = at;
      const match = FIELD.exec(text);
      if (!match) throw faultAt(text, at, 'has a stray or missing quote');
      row.fields.push(match[1]?.replaceAll('""', '"') ?? match[2]!);
      separator = match[3]!;
      at = FIELD.lastIndex;
    }
    yield row;
  }
}

function decode(text: string): Value {
  const rows = rowsOf(text);
  const names = rows.next().value?.fields.map(normalizeText);
  if (!names) throw new FunctionError('the CSV text has no header line', 0);
  const seen = new Set<string>();
  const repeated = names.find((name) => seen.size === seen.add(name).size);
  if (repeated !== undefined) throw new QuotingError('two columns have the same name', quoted(repeated), 0);
  const items = mapBounded(rows, ({ fields, start }) => {
    if (fields.length !== names.length) {
      throw faultAt(text, start, `has ${fields.length} fields, but the header has ${names.length}`);
    }
    return objectValue(names.map((name, index) => [name, stringValue(fields[index]!)]));
  });
  return listValue(objectType(names.map((name) => [name, STRING])), items);
}
