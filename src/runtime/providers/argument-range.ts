import type { SourceRange } from '../../language/source';
import { readSchemaless } from '../../language/syntax/body';
import type { AnyBody } from '../../language/syntax/body-schema';
import type { Path } from '../../language/values/paths';

interface Declaration {
  readonly body?: AnyBody;
  readonly range: SourceRange | undefined;
}

/** Where a provider's diagnostic belongs: the argument on `path`, or else the header of the last block on the way. */
export function rangeAt(declaration: Declaration | undefined, [name, ...rest]: Path = []): SourceRange | undefined {
  if (!declaration?.body || typeof name !== 'string') return declaration?.range;
  const { attributes, blocks } = readSchemaless(declaration.body, []);
  const written = blocks.filter(({ type }) => type === name);
  if (written.length === 0) return attributes.get(name)?.expression ?? declaration.range;
  // Positions mean nothing beside generated blocks, and a single block has neither a position nor a label.
  const [step] = rest;
  const byPosition = typeof step === 'number' && blocks.every(({ type }) => type !== 'dynamic');
  const chosen = byPosition
    ? written[step]
    : written.find(({ labels }) => labels.length > 0 && labels[0]!.text === step);
  const block = chosen ?? written[0]!;
  return rangeAt({ body: block.body, range: block.header }, chosen ? rest.slice(1) : rest);
}
