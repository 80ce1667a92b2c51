/** `moved` and `removed` blocks. */
import { error, locate, type Diagnostic } from '../../language/diagnostics';
import type { Expression } from '../../language/syntax/ast';
import { readBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { unquoteJson } from '../../language/syntax/static-forms';
import { addressFromReference, type Address } from '../addresses/parse-address';
import { argument, constantBool, staticReference } from './constants';
import { declarationOf } from './declarations';
import type { Moved, Removed } from './module';
import { decodeProvisioning } from './provisioners';

const MOVED = bodySchema({ required: ['from', 'to'], verbatim: ['from', 'to'] });
const REMOVED = bodySchema({
  required: ['from'],
  verbatim: ['from'],
  blocks: { lifecycle: [], connection: [], provisioner: ['type'] },
});
const REMOVED_LIFECYCLE = bodySchema({ optional: ['destroy'], verbatim: ['destroy'] });

function decodeAddress(expression: Expression | undefined, diagnostics: Diagnostic[]): Address | undefined {
  const reference = expression && staticReference(unquoteJson(expression, diagnostics), diagnostics);
  const address = reference && addressFromReference(reference);
  if (!address || !('severity' in address)) return address;
  diagnostics.push(locate(address, expression));
  return undefined;
}

export function decodeMoved(block: AnyBlock, diagnostics: Diagnostic[]): Moved | undefined {
  const content = readBody(block.body, MOVED, diagnostics);
  const from = decodeAddress(argument(content, 'from'), diagnostics);
  const to = decodeAddress(argument(content, 'to'), diagnostics);
  if (!from || !to) return undefined;
  if (!from.resource === !to.resource) return { ...declarationOf(block), from, to };
  const detail = 'Either both addresses name resources, or both name modules.';
  diagnostics.push(error('Invalid "moved" addresses', detail, block.header));
  return undefined;
}

export function decodeRemoved(block: AnyBlock, diagnostics: Diagnostic[]): Removed | undefined {
  const content = readBody(block.body, REMOVED, diagnostics);
  const from = decodeAddress(argument(content, 'from'), diagnostics);
  const fault = from && removalFault(from);
  if (fault) diagnostics.push(locate(fault, argument(content, 'from')));
  const provisioning = decodeProvisioning(content.blocks, diagnostics);
  const destroy = content.blocks
    .filter(({ type }) => type === 'lifecycle')
    .map(({ body }) => constantBool(argument(readBody(body, REMOVED_LIFECYCLE, diagnostics), 'destroy'), diagnostics))
    .findLast((setting) => setting !== undefined);
  if (!from || fault) return undefined;
  const removed = { ...declarationOf(block), from, destroy: destroy ?? true, ...provisioning };
  checkProvisioning(removed, diagnostics);
  return removed;
}

function removalFault({ module, resource, key }: Address): Diagnostic | undefined {
  const detail = 'A removed block covers every instance, so its address has no keys.';
  if (module.some((step) => step.key !== undefined)) return error('Module instance keys not allowed', detail);
  if (key !== undefined) return error('Resource instance keys not allowed', detail);
  if (resource?.mode !== 'data') return undefined;
  return error('Data source address not allowed', 'A data source is never destroyed: just delete its block.');
}

function checkProvisioning({ from, connection, provisioners }: Removed, diagnostics: Diagnostic[]): void {
  const onlyResources = 'Only the removal of a resource can run provisioners.';
  if (connection && !from.resource)
    diagnostics.push(error('Invalid connection block', onlyResources, connection.range));
  for (const { when, range } of provisioners) {
    if (from.resource && when === 'destroy') continue;
    const detail = from.resource ? 'A provisioner in a removed block needs when = destroy.' : onlyResources;
    diagnostics.push(error('Invalid provisioner block', detail, range));
  }
}
