import { error, type Diagnostic } from '../../language/diagnostics';
import type { Attribute } from '../../language/syntax/ast';
import { readAttributes } from '../../language/syntax/body';
import { nameRange } from '../../language/syntax/body-faults';
import type { AnyBlock } from '../../language/syntax/body-schema';
import { isIdentifier } from '../../language/syntax/characters';
import { NAME_RULE, missingBaseDetail, redeclared, type TopLevel } from './declarations';

/** Local values are declared and overridden one by one, whichever blocks they are in. */
export function decodeLocals(topLevel: TopLevel, diagnostics: Diagnostic[]): Map<string, Attribute> {
  const valuesIn = (blocks: readonly AnyBlock[]): Attribute[] =>
    blocks.flatMap(({ type, body }) => (type === 'locals' ? [...readAttributes(body, diagnostics).values()] : []));

  const locals = new Map<string, Attribute>();
  for (const local of valuesIn(topLevel.primary)) {
    const { name } = local;
    const earlier = locals.get(name);
    if (!isIdentifier(name)) diagnostics.push(error('Invalid local value name', NAME_RULE, nameRange(local)));
    if (!earlier) locals.set(name, local);
    else diagnostics.push(redeclared('Duplicate local value definition', name, { range: local }, { range: earlier }));
  }
  for (const local of valuesIn(topLevel.overrides)) {
    if (locals.has(local.name)) locals.set(local.name, local);
    else if (!topLevel.incomplete) {
      const detail = missingBaseDetail(local.name, locals.keys());
      diagnostics.push(error('Missing base local value definition to override', detail, local));
    }
  }
  return locals;
}
