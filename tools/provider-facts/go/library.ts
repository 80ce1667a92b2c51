/** The built-in and standard functions that schemas are put together with. Any other gives an `External`. */
import { call } from './expressions';
import { equal } from './operators';
import { once } from './packages';
import {
  Func,
  GoMap,
  Slice,
  Symbolic,
  UNKNOWN,
  concatenate,
  isNil,
  isOpaque,
  isPrimitive,
  itemsOf,
  type Value,
} from './values';

type Implementation = Func['call'];

function length(value: Value): Value {
  if (value instanceof Symbolic) return value.length();
  if (value instanceof Slice) return value.inexact ? UNKNOWN : value.items.length;
  if (value instanceof GoMap) return value.inexact ? UNKNOWN : value.entries.size;
  return typeof value === 'string' ? value.length : isNil(value) ? 0 : UNKNOWN;
}

function joinSlices(slices: readonly Value[]): Slice {
  return new Slice(
    slices.flatMap(itemsOf),
    slices.some((slice) => (slice instanceof Slice ? slice.inexact : !isNil(slice))),
  );
}

function copyEntries(target: Value, source: Value): Value {
  if (!(target instanceof GoMap)) return UNKNOWN;
  if (source instanceof GoMap) for (const [key, value] of source.entries) target.entries.set(key, value);
  target.inexact ||= source instanceof GoMap ? source.inexact : !isNil(source);
  return target;
}

function deleteEntry(map: Value, key: Value): undefined {
  if (map instanceof GoMap && isOpaque(key)) map.inexact = true;
  else if (map instanceof GoMap) map.entries.delete(key);
}

function contains(slice: Value, wanted: Value): Value {
  const matches = itemsOf(slice).map((item) => equal(item, wanted));
  if (matches.includes(true)) return true;
  return length(slice) === UNKNOWN || matches.includes(UNKNOWN) ? UNKNOWN : false;
}

function format([template, ...args]: readonly Value[]): Value {
  if (typeof template !== 'string') return UNKNOWN;
  let next = 0;
  const parts = template.split(/(%(?:\[\d\])?[^a-z%]*[a-z%])/i).map((part, index) => {
    if (index % 2 === 0 || part === '%%') return index % 2 === 0 ? part : '%';
    next = Number(/\[(\d)\]/.exec(part)?.[1] ?? next + 1);
    return /^%(\[\d\])?[sdvt]$/.test(part) ? args[next - 1] : UNKNOWN;
  });
  return concatenate(parts);
}

/** A function of strings, whose result is unknown if one of them is. */
function onStrings(compute: (a: string, b: string, c: string) => Value): Implementation {
  return (args) => {
    const texts = args.map((arg) => arg ?? '');
    return texts.every((text) => typeof text === 'string') ? compute(...(texts as [string, string, string])) : UNKNOWN;
  };
}

/** What is known of a symbolic string holds in either case. */
function changingCase(change: (text: string) => string): Implementation {
  return (args) => (args[0] instanceof Symbolic ? args[0] : onStrings(change)(args));
}

const identity: Implementation = ([value]) => value;

const IMPLEMENTATIONS: Readonly<Record<string, Implementation>> = {
  len: ([value]) => length(value),
  append: ([slice, ...items]) => joinSlices([slice, new Slice(items)]),
  delete: ([map, key]) => deleteEntry(map, key),
  copy: () => UNKNOWN,
  min: (args) => (args.every((arg) => typeof arg === 'number') ? Math.min(...args) : UNKNOWN),
  max: (args) => (args.every((arg) => typeof arg === 'number') ? Math.max(...args) : UNKNOWN),
  'maps.Clone': ([map]) => copyEntries(new GoMap(), map),
  'maps.Collect': ([map]) => copyEntries(new GoMap(), map),
  'maps.Copy': ([target, source]) => copyEntries(target, source),
  'maps.Insert': ([target, source]) => copyEntries(target, source),
  'maps.All': identity,
  'maps.Keys': ([map]) => (map instanceof GoMap ? new Slice([...map.entries.keys()], map.inexact) : UNKNOWN),
  'maps.Values': ([map]) => (map instanceof GoMap ? new Slice([...map.entries.values()], map.inexact) : UNKNOWN),
  'slices.Clone': joinSlices,
  'slices.Collect': joinSlices,
  'slices.Concat': joinSlices,
  'slices.Sorted': joinSlices,
  'slices.Contains': ([slice, wanted]) => contains(slice, wanted),
  'fmt.Sprintf': format,
  'strconv.Itoa': concatenate,
  'strconv.FormatBool': ([value]) => (isPrimitive(value) ? String(value) : UNKNOWN),
  'strings.Join': ([slice, separator]) =>
    length(slice) === UNKNOWN
      ? UNKNOWN
      : concatenate(itemsOf(slice).flatMap((item, index) => (index ? [separator, item] : [item]))),
  'strings.EqualFold': ([a, b]) =>
    typeof a === 'string' && typeof b === 'string' ? a.toLowerCase() === b.toLowerCase() : equal(a, b),
  'strings.ToLower': changingCase((text) => text.toLowerCase()),
  'strings.ToUpper': changingCase((text) => text.toUpperCase()),
  'strings.TrimSpace': onStrings((text) => text.trim()),
  'strings.TrimPrefix': onStrings((text, prefix) => (text.startsWith(prefix) ? text.slice(prefix.length) : text)),
  'strings.TrimSuffix': onStrings((text, suffix) =>
    suffix && text.endsWith(suffix) ? text.slice(0, -suffix.length) : text,
  ),
  'strings.HasPrefix': onStrings((text, prefix) => text.startsWith(prefix)),
  'strings.HasSuffix': onStrings((text, suffix) => text.endsWith(suffix)),
  'strings.Contains': onStrings((text, part) => text.includes(part)),
  'strings.ReplaceAll': onStrings((text, from, to) => text.split(from).join(to)),
  'strings.Split': onStrings((text, separator) => new Slice(text.split(separator))),
  'sync.OnceValue': ([compute]) =>
    new Func(
      'once',
      once(() => call(compute)),
    ),
  'time.Duration': identity,
  'unique.Make': identity,
  // Switches for features that are not released yet are off.
  'os.Getenv': () => '',
};

export const LIBRARY: ReadonlyMap<string, Func> = new Map(
  Object.entries(IMPLEMENTATIONS).map(([name, implementation]) => [name, new Func(name, implementation)]),
);
