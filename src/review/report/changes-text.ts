import type { JsonPlan } from '../../runtime/plan/json-plan';
import { movedResources, type Action } from '../plans/actions';
import { changeGroups, type ChangeGroup, type Detail } from './changes';
import type { Palette } from './colors';
import type { YamlReader } from './diff/documents';
import type { DiffLine } from './diff/lines';
import { printable } from './escape';

type Color = 'red' | 'green' | 'yellow' | 'cyan' | 'dim';

const SYMBOLS: Readonly<Record<Action, readonly [symbol: string, color: Color]>> = {
  unrecognized: ['?', 'red'],
  delete: ['-', 'red'],
  replace: ['±', 'red'],
  'create-and-forget': ['+', 'yellow'],
  update: ['~', 'yellow'],
  create: ['+', 'green'],
  forget: ['.', 'cyan'],
  read: ['<', 'cyan'],
  'no-op': ['<', 'cyan'],
};

const LINE_COLORS: Readonly<Record<string, Color>> = { '+': 'green', '-': 'red', '~': 'yellow', '#': 'dim' };

/** The changes of a redacted plan for a terminal, as paragraphs. */
export function changeParagraphs(plan: JsonPlan, palette: Palette, detail: Detail, readYaml: YamlReader): string[] {
  const moves = movedResources(plan).map(
    ({ address, previous_address: from }) => `  ${palette.cyan('> move')} ${printable(`${from} -> ${address}`)}`,
  );
  const groups = changeGroups(plan, detail, readYaml).map((group) => groupText(group, palette));
  return [...(detail === 'full' ? groups : [groups.join('\n')]), moves.join('\n')].filter(Boolean);
}

export function groupText({ action, verb, addresses, notes, lines }: ChangeGroup, palette: Palette): string {
  const [symbol, color] = SYMBOLS[action];
  const remarks = notes.length > 0 ? palette.dim(printable(` (${notes.join('; ')})`)) : '';
  const rows = addresses.map(
    (address) => `  ${palette[color](`${symbol} ${verb}`)} ${palette.bold(printable(address))}${remarks}`,
  );
  for (const line of lines) rows.push(`      ${lineText(line, palette)}`);
  return rows.join('\n');
}

function lineText({ marker, text }: DiffLine, palette: Palette): string {
  const color = LINE_COLORS[marker];
  const line = printable(`${marker} ${text}`);
  return color ? palette[color](line) : line;
}
