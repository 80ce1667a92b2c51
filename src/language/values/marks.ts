import { mapMembers, membersOf, type Path } from './paths';
import { ALL_MARKS, deepMarks, isMapping, isSequence, replaceMarks, withMarks, type Marks, type Value } from './value';

export function unmark<V extends Value>(value: V): V {
  return replaceMarks(value, 0);
}

export function unmarkDeep(value: Value, marks: Marks = ALL_MARKS): Value {
  if ((deepMarks(value) & marks) === 0) return value;
  return mapMembers(replaceMarks(value, value.marks & ~marks), (member) => unmarkDeep(member, marks));
}

/** The paths that carry `mark`, outermost first. */
export function markedPaths(value: Value, mark: Marks): Path[] {
  const found: Path[] = [];
  const visit = (member: Value, path: Path): void => {
    if (member.marks & mark) found.push(path);
    for (const [step, inner] of membersOf(member)) if (deepMarks(inner) & mark) visit(inner, [...path, step]);
  };
  if (deepMarks(value) & mark) visit(value, []);
  return found;
}

/** Marks each path that exists. One that leads into a set marks the set. */
export function markPaths(value: Value, paths: readonly Path[], mark: Marks): Value {
  if (paths.length === 0) return value;
  if (value.kind === 'set') return withMarks(value, mark);
  const inner = new Map<string, Path[]>();
  for (const path of paths) {
    if (path.length === 0) continue;
    const step = String(path[0]);
    if (!inner.has(step)) inner.set(step, []);
    inner.get(step)!.push(path.slice(1));
  }
  const descends = inner.size > 0 && (isSequence(value) || isMapping(value) || value.kind === 'unknown');
  const marked = descends
    ? mapMembers(value, (member, step) => markPaths(member, inner.get(String(step)) ?? [], mark))
    : value;
  return paths.some((path) => path.length === 0) ? withMarks(marked, mark) : marked;
}
