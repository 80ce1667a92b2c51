/** Writes a chain of brackets that leads to one edit as a path: `tags.Team = "a" -> "b"`. */
import { indented, type DiffLine } from './lines';

const OPENER = /^(?:(.+) = )?(?:(?:json|yaml)encode\()?([[{])( # forces replacement)?$/;
const LABELLED = /^(?:[\w.[\]…-]|"(?:[^"\\]|\\.)*")+ = /;

interface Node {
  readonly first: DiffLine;
  readonly last?: DiffLine;
  readonly children: readonly Node[];
}

export function flattenNesting(lines: readonly DiffLine[]): DiffLine[] {
  return parse(lines).map(flattened).flatMap(write);
}

/** What is within brackets is indented by two spaces. A heredoc's lines are text, whatever they look like. */
function parse(lines: readonly DiffLine[]): Node[] {
  const nodes: Node[] = [];
  for (let index = 0; index < lines.length; index++) {
    const first = lines[index]!;
    const inner: DiffLine[] = [];
    while (lines[index + 1]?.text.startsWith('  '))
      inner.push({ ...lines[++index]!, text: lines[index]!.text.slice(2) });
    const isOpened = OPENER.test(first.text);
    const children = isOpened ? parse(inner) : inner.map((line) => ({ first: line, children: [] }));
    nodes.push({ first, children, last: inner.length > 0 ? lines[++index] : undefined });
  }
  return nodes;
}

function flattened(node: Node): Node {
  const [, label, bracket, remark = ''] = OPENER.exec(node.first.text) ?? [];
  if (!bracket) return node;
  const children = node.children.map(flattened);
  const [only, ...others] = children.filter(({ first }) => first.marker !== '#');
  if (!only || others.length > 0 || label === undefined) return { ...node, children };
  const { text } = only.first;
  let joined: string | undefined;
  if (bracket === '{' && LABELLED.test(text)) joined = `${label}.${text}`;
  // Which element it is does not show in the long form either.
  if (bracket === '[' && text === '{') joined = `${label}${children.length > 1 ? '[…]' : ''} = {`;
  if (joined === undefined) return { ...node, children };
  const merged = { ...only, first: { ...only.first, text: joined.replace(/( # [a-z ]+)?$/, (own) => remark || own) } };
  return bracket === '[' ? flattened(merged) : merged;
}

function write({ first, children, last }: Node): DiffLine[] {
  return [first, ...indented(children.flatMap(write)), ...(last ? [last] : [])];
}
