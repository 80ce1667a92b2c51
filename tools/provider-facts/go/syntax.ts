/** Go's syntax, as plain data. The names of node types and fields are those of tree-sitter-go. */
import { createRequire } from 'node:module';
import { Language, Parser, type TreeCursor } from 'web-tree-sitter';

export interface Node {
  readonly type: string;
  /** Its role in its parent, such as `condition`. */
  readonly field: string | null;
  /** Empty unless it is a name, an operator or a literal. */
  readonly text: string;
  readonly children: readonly Node[];
}

/** Nodes that only group others. Their children take their place. */
const WRAPPERS = new Set([
  'statement_list',
  'var_spec_list',
  'literal_element',
  'parenthesized_expression',
  'parenthesized_type',
  'type_elem',
]);

await Parser.init();
const parser = new Parser();
const go = await Language.load(createRequire(import.meta.url).resolve('tree-sitter-go/tree-sitter-go.wasm'));
parser.setLanguage(go);

/** Not keywords or punctuation. */
const NAMED = new Set(['ERROR', ...go.types.filter((_, id) => go.nodeTypeIsNamed(id))]);
const IGNORED = new Set(['comment', ...'(){}[],.:']);
const LEAVES = new Set(go.types.filter((type) => /identifier$|string_literal$/.test(type)));

/** What the grammar cannot read becomes a node of type `ERROR`. */
export function parse(source: string): Node {
  const tree = parser.parse(`${source}\n`)!;
  const cursor = tree.walk();
  try {
    return { type: 'source_file', field: null, text: '', children: readChildren(cursor, source) };
  } finally {
    cursor.delete();
    tree.delete();
  }
}

/** Each use of the cursor is a call into WebAssembly, and those take most of the extractor's time. */
function readChildren(cursor: TreeCursor, source: string): Node[] {
  const nodes: Node[] = [];
  if (!cursor.gotoFirstChild()) return nodes;
  do {
    const type = cursor.nodeType;
    if (IGNORED.has(type)) continue;
    const field = cursor.currentFieldName;
    if (!field && !NAMED.has(type)) continue;
    const children = LEAVES.has(type) ? [] : readChildren(cursor, source);
    if (WRAPPERS.has(type)) {
      for (const inner of children) nodes.push({ ...inner, field: field ?? inner.field });
    } else {
      nodes.push({
        type,
        field,
        text: children.length ? '' : source.slice(cursor.startIndex, cursor.endIndex),
        children,
      });
    }
  } while (cursor.gotoNextSibling());
  cursor.gotoParent();
  return nodes;
}

export function child(node: Node, field: string): Node | undefined {
  return node.children.find((each) => each.field === field);
}

export function childrenIn(node: Node, field: string): Node[] {
  return node.children.filter((each) => each.field === field);
}

/** The items of a field that holds one expression or a list of them. */
export function listIn(node: Node, field: string): readonly Node[] {
  const found = child(node, field);
  return found?.type === 'expression_list' ? found.children : found ? [found] : [];
}

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/** The text that a string or rune literal stands for. */
export function unquote(literal: string): string {
  const body = literal.slice(1, -1);
  if (literal.startsWith('`')) return body;
  return body.replace(/\\(x..|u.{4}|U.{8}|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}
