/** The patterns of `fileset`: `*`, `**`, `?`, `[a-z]`, `[^a-z]`, `{a,b}` and `\` to escape. */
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
      const tokens = tokenize(segment);
      if (segment === '**' && rest.length > 0) visit(path, rest, depth + 1);
      for (const { name, kind } of files.list(path || '.') ?? []) {
        if (!matches(tokens, [...name])) continue;
        if (kind === 'file' && rest.length === 0) found.add(child(name));
        if (kind === 'directory' && segment === '**') visit(child(name), segments, depth + 1);
        else if (kind === 'directory' && rest.length > 0) visit(child(name), rest, depth + 1);
      }
    }
  };
  for (const alternative of expandBraces(pattern)) {
    const segments = alternative
      .split('/')
      .filter((segment, index, all) => segment !== '' && !(segment === '**' && all[index - 1] === '**'));
    visit(alternative.startsWith('/') ? '/' : '', segments, 0);
  }
  return found;
}

function malformed(): FunctionError {
  return new FunctionError('the pattern is malformed', 1);
}

function expandBraces(pattern: string): string[] {
  const done: string[] = [];
  const pending = [pattern];
  for (let next; (next = pending.pop()) !== undefined;) {
    const alternatives = expandFirstBraces(next);
    if (!alternatives) done.push(next);
    for (const alternative of alternatives ?? []) pending.push(alternative);
    checkLimit('valueSize', (done.length + pending.length) * (pattern.length + PATTERN_BYTES));
  }
  return done;
}

function expandFirstBraces(pattern: string): string[] | undefined {
  const cuts: number[] = [];
  let depth = 0;
  for (const { 4: plain, index } of pattern.matchAll(TOKEN)) {
    if (plain === '{' ? depth++ === 0 : plain === ',' && depth === 1) cuts.push(index);
    if (plain !== '}' || depth === 0 || --depth > 0) continue;
    const [before, after] = [pattern.slice(0, cuts[0]), pattern.slice(index + 1)];
    return cuts.map((cut, at) => before + pattern.slice(cut + 1, cuts[at + 1] ?? index) + after);
  }
  if (depth > 0) throw malformed();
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
