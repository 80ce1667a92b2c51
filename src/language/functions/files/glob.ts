/** The patterns of `fileset`: `*`, `**`, `?`, `[a-z]`, `[^a-z]`, `{a,b}` (within one path segment) and `\` to escape. */
import { checkLimit, type TimeBudget } from '../../limits';
import type { FileAccess } from '../environment';
import { FunctionError } from '../function';

/** Matches one character; `undefined` matches any run of them. */
type Token = ((character: string) => boolean) | undefined;

const TOKEN = /\\(.)|\[(\^?)((?:\\.|[^\]\\])+)\]|(.)/gsu;
const CLASS_MEMBER = /\\?(.)(?:-\\?(.))?/gsu;
const WELL_FORMED_CLASS = /^(?:(?:\\.|[^\\-])(?:-(?:\\.|[^\\-]))?)+$/su;
const SPECIAL = /[*?[{\\]/;
/** What a pattern costs beside its text, for refusing braces that multiply without end. */
const PATTERN_BYTES = 4096;

export function escapeGlob(text: string): string {
  return text.replace(new RegExp(SPECIAL, 'g'), '\\$&');
}

/** The files that match a clean pattern, spelled as the pattern spells their directories. */
export function findFiles(pattern: string, files: FileAccess, budget: TimeBudget | undefined): Set<string> {
  const found = new Set<string>();
  const visit = (path: string, segments: readonly string[], depth: number): void => {
    budget?.step();
    checkLimit('nesting', depth);
    const [segment, ...rest] = segments;
    const child = (name: string): string => (path === '' || path === '/' ? path + name : `${path}/${name}`);
    if (segment === undefined) {
      if (files.kind(path || '.') === 'file') found.add(path);
    } else if (!SPECIAL.test(segment)) visit(child(segment), rest, depth + 1);
    else {
      const entries = files.list(path || '.') ?? [];
      const alternatives = entries.length > 0 ? expandBraces(segment).map(tokenize) : [];
      if (segment === '**' && rest.length > 0) visit(path, rest, depth + 1);
      for (const { name, kind } of entries) {
        if (!alternatives.some((tokens) => matches(tokens, [...name]))) continue;
        if (kind === 'file' && rest.length === 0) found.add(child(name));
        if (kind === 'directory' && segment === '**') visit(child(name), segments, depth + 1);
        else if (kind === 'directory' && rest.length > 0) visit(child(name), rest, depth + 1);
      }
    }
  };
  const segments = pattern
    .split('/')
    .filter((part, index, all) => part !== '' && !(part === '**' && all[index - 1] === '**'));
  visit(pattern.startsWith('/') ? '/' : '', segments, 0);
  return found;
}

function malformed(): FunctionError {
  return new FunctionError('the pattern is malformed', 1);
}

export function expandBraces(segment: string): string[] {
  const done: string[] = [];
  const pending = [segment];
  for (let next; (next = pending.pop()) !== undefined;) {
    const alternatives = expandFirstBraces(next);
    if (!alternatives) done.push(next);
    for (const alternative of alternatives ?? []) pending.push(alternative);
    checkLimit('valueSize', (done.length + pending.length) * (segment.length + PATTERN_BYTES));
  }
  return done;
}

/** Braces do not nest: the first `}` closes them. */
function expandFirstBraces(segment: string): string[] | undefined {
  const cuts: number[] = [];
  for (const { 4: plain, index } of segment.matchAll(TOKEN)) {
    if (plain === (cuts.length === 0 ? '{' : ',')) cuts.push(index);
    if (plain !== '}' || cuts.length === 0) continue;
    const [before, after] = [segment.slice(0, cuts[0]), segment.slice(index + 1)];
    return cuts.map((cut, at) => before + segment.slice(cut + 1, cuts[at + 1] ?? index) + after);
  }
  if (cuts.length > 0) throw malformed();
  return undefined;
}

function tokenize(segment: string): Token[] {
  return Array.from(segment.matchAll(TOKEN), ([, escaped, negation, members, plain]): Token => {
    if (members !== undefined) return classToken(members, negation !== '');
    if (plain === '[' || plain === '\\') throw malformed();
    return plain === '*' ? undefined : (character) => plain === '?' || character === (escaped ?? plain);
  });
}

function classToken(members: string, negated: boolean): Token {
  if (!WELL_FORMED_CLASS.test(members)) throw malformed();
  const ranges = Array.from(members.matchAll(CLASS_MEMBER), ([, low, high = low]) => [low!, high!] as const);
  return (character) => ranges.some(([low, high]) => low <= character && character <= high) !== negated;
}

/** Only the latest star is ever tried again, so that no pattern takes long. */
function matches(tokens: readonly Token[], name: readonly string[]): boolean {
  let token = 0;
  let retry: { token: number; at: number } | undefined;
  for (let at = 0; at < name.length;) {
    if (token < tokens.length && !tokens[token]) retry = { token: ++token, at };
    else if (tokens[token]?.(name[at]!)) [token, at] = [token + 1, at + 1];
    else if (retry) [token, at] = [retry.token, ++retry.at];
    else return false;
  }
  return tokens.slice(token).every((rest) => !rest);
}
