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
  return parse(lines).flatMap(flattened).flatMap(write);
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

function flattened(node: Node): Node[] {
  const [, label, bracket, remark = ''] = OPENER.exec(node.first.text) ?? [];
  if (!bracket) return [node];
  const children = node.children.flatMap(flattened);
  const edits = children.filter(({ first }) => first.marker !== '#');
  const relabelled = (child: Node, text: string): Node => ({
    ...child,
    first: { ...child.first, text: text.replace(/( # [a-z ]+)?$/, (own) => remark || own) },
  });
  const isOldAndNew =
    edits.map(({ first, last }) => (last ? '' : first.marker)).join('') === '-+' && edits.length === 2;
  if (label === undefined || (edits.length !== 1 && !isOldAndNew)) return [{ ...node, children }];
  if (bracket === '{' && edits.every(({ first }) => LABELLED.test(first.text))) {
    return edits.map((edit) => relabelled(edit, `${label}.${edit.first.text}`));
  }
  // Which element it is does not show in the long form either.
  const isOneObject = bracket === '[' && edits.length === 1 && edits[0]!.first.text === '{';
  return isOneObject
    ? flattened(relabelled(edits[0]!, `${label}${children.length > 1 ? '[…]' : ''} = {`))
    : [{ ...node, children }];
}

function write({ first, children, last }: Node): DiffLine[] {
  return [first, ...indented(children.flatMap(write)), ...(last ? [last] : [])];
}
