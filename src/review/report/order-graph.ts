import type { OrderNode } from '../result';
import { clip } from './escape';

/** GitHub refuses to draw much more, and nobody could read it. */
const MAX_NODES = 60;

/** The order of applying as a Mermaid graph; `undefined` if nothing waits for anything else. */
export function orderGraph(nodes: readonly OrderNode[]): string | undefined {
  const ids = new Map(nodes.map(({ name }, index) => [name, `n${index}`]));
  const edges = nodes.flatMap(({ name, requires }) =>
    requires.filter((required) => ids.has(required)).map((required) => [required, name] as const),
  );
  if (edges.length === 0) return undefined;
  const connected = new Set(edges.flat());
  const drawn = nodes.filter(({ name, changed }) => connected.has(name) || (changed && nodes.length <= MAX_NODES));
  if (drawn.length > MAX_NODES) return undefined;
  const lines = [
    ...drawn.map(({ name, changed }) => `${ids.get(name)}["${label(name)}${changed ? ' (changes)"]:::changed' : '"]'}`),
    ...edges.map(([first, second]) => `${ids.get(first)} --> ${ids.get(second)}`),
    'classDef changed stroke:#bf8700,stroke-width:3px',
  ];
  return `flowchart LR\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** Mermaid reads `#35;` as a character, and would read anything but plain words as markup. */
function label(name: string): string {
  return clip(name, 80).replace(/[^\p{L}\d ./_-]/gu, (character) => `#${character.codePointAt(0)};`);
}
