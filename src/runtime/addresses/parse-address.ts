import { error, type Diagnostic } from '../../language/diagnostics';
import type { Reference, StaticStep } from '../../language/syntax/ast';
import { parseExpression } from '../../language/syntax/parse';
import {
  formatKey,
  formatModule,
  formatResource,
  type InstanceKey,
  type ModulePath,
  type ModuleStep,
  type ResourceName,
} from './addresses';

/** A module or a resource, whole or one instance of it. A module's own key is on the last step of `module`. */
export interface Address {
  readonly module: ModulePath;
  readonly resource?: ResourceName;
  readonly key?: InstanceKey;
}

const RESERVED = new Set(['var', 'local', 'path', 'terraform', 'count', 'each', 'self']);

export function formatAddress({ module, resource, key }: Address): string {
  return resource ? formatResource({ module, ...resource }) + formatKey(key) : formatModule(module);
}

export function parseAddress(text: string): Address | Diagnostic {
  const { expression, diagnostics } = parseExpression({ name: '<address>', text });
  const parsed =
    diagnostics.length === 0 && expression.kind === 'reference' ? addressFromReference(expression) : undefined;
  if (parsed && !('severity' in parsed)) return parsed;
  const quoting = /\[[^"\d]/.test(text) ? ' A string key needs quotes, which the shell must not remove.' : '';
  const reason =
    parsed?.detail ??
    `An address looks like aws_instance.web, module.app or module.app["a"].aws_instance.web[0].${quoting}`;
  return error('Invalid address', `${JSON.stringify(text)} is not an address. ${reason}`);
}

export function addressFromReference(reference: Reference): Address | Diagnostic {
  const invalid = (detail: string): Diagnostic => error('Invalid address', detail, reference);
  const segments = segmentsOf(reference);
  if (!segments) return invalid('An instance key is one whole number or one string, in brackets after a name.');

  const module: ModuleStep[] = [];
  let at = 0;
  for (; segments[at]?.name === 'module'; at += 2) {
    const call = segments[at + 1];
    if (!call || segments[at]!.key !== undefined) return invalid('A module\'s name must follow "module.".');
    module.push(call);
  }
  if (at === segments.length) return { module };

  const rest = segments.slice(at);
  if (rest.slice(0, -1).some(({ key }) => key !== undefined))
    return invalid("An instance key must come last, after the resource's name.");
  const first = rest[0]!.name;
  const prefixed = first === 'data' || first === 'ephemeral' || (first === 'resource' && rest.length === 3);
  if (RESERVED.has(first)) return invalid(`"${first}" begins a value, not the address of a resource or a module.`);
  const [type, name, extra] = prefixed ? rest.slice(1) : rest;
  if (!type || !name) return invalid('A resource address needs a type and a name.');
  if (extra) return invalid("Only an instance key can follow a resource's name, not an attribute.");
  const mode = first === 'data' || first === 'ephemeral' ? first : 'managed';
  return { module, resource: { mode, type: type.name, name: name.name }, key: name.key };
}

/** Each name with the key after it; `undefined` if a key is not valid. */
function segmentsOf({ root, steps }: Reference): ModuleStep[] | undefined {
  const segments: { name: string; key: InstanceKey }[] = [{ name: root, key: undefined }];
  for (const step of steps) {
    const last = segments.at(-1)!;
    if (step.kind === 'attribute') segments.push({ name: step.name, key: undefined });
    else if (last.key !== undefined || (last.key = keyOf(step)) === undefined) return undefined;
  }
  return segments;
}

function keyOf({ key }: Extract<StaticStep, { kind: 'key' }>): InstanceKey {
  return key.kind === 'string' ? key.value : key.kind === 'number' ? key.value.toInt() : undefined;
}
