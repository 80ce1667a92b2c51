/** The places where a module reads an output of another project's state, and would fail without it. */
import { childrenOf, referencesIn } from '../../../language/expressions/references';
import { withoutCoreNamespace } from '../../../language/functions/call';
import type { Expression, Step } from '../../../language/syntax/ast';
import { readSchemaless } from '../../../language/syntax/body';
import type { AnyBody } from '../../../language/syntax/body-schema';
import { parseSource } from '../../../runtime/config/files';
import type { Module, Resource } from '../../../runtime/config/module';

export interface OutputRead {
  readonly source: Resource;
  readonly output: string;
  readonly expression: Expression;
}

/** By data source, the attributes that hold the outputs. */
const OUTPUT_ATTRIBUTES: ReadonlyMap<string, readonly string[]> = new Map([
  ['terraform_remote_state', ['outputs']],
  ['tfe_outputs', ['values', 'nonsensitive_values']],
]);

/** Names from a reference's root on. `undefined` stands for a key that is computed. */
type Trail = readonly (string | undefined)[];

export function readsState({ mode, type }: Resource): boolean {
  return mode === 'data' && OUTPUT_ATTRIBUTES.has(type);
}

/** Leaves out the reads that `try`, `can`, a default of `lookup` or a test of the same state guards. */
export function outputReads(module: Module): OutputRead[] {
  const reads: OutputRead[] = [];
  const pending = module.files.flatMap((file) => expressionsIn(parseSource(file).body));
  for (let node; (node = pending.pop());) {
    const read = readAt(node, module);
    if (read) reads.push(read);
    else if (!isGuarded(node, module)) for (const child of childrenOf(node)) pending.push(child);
  }
  return reads.reverse();
}

function expressionsIn(body: AnyBody): Expression[] {
  const { attributes, blocks } = readSchemaless(body, []);
  const own = Array.from(attributes.values(), ({ expression }) => expression);
  return [...own, ...blocks.flatMap((block) => expressionsIn(block.body))];
}

function isGuarded(node: Expression, module: Module): boolean {
  if (node.kind === 'call') return ['try', 'can'].includes(withoutCoreNamespace(node.name));
  if (node.kind !== 'conditional') return false;
  return referencesIn(node.condition).some((reference) => {
    const found = locate(trailOf(reference, module), module);
    return found !== undefined && (found.rest.length === 0 || hasGuard(node.condition, module));
  });
}

function hasGuard(node: Expression, module: Module): boolean {
  return node.kind === 'call' && isGuarded(node, module) ? true : childrenOf(node).some((one) => hasGuard(one, module));
}

function readAt(expression: Expression, module: Module): OutputRead | undefined {
  const found = locate(trailOf(expression, module), module);
  const output = found?.rest[0];
  if (!found || output === undefined || hasDefault(found.source, output)) return undefined;
  return { source: found.source, output, expression };
}

function hasDefault({ body }: Resource, output: string): boolean {
  const defaults = readSchemaless(body, []).attributes.get('defaults')?.expression;
  if (defaults?.kind !== 'object') return defaults !== undefined;
  return defaults.items.some(({ key }) => [output, undefined].includes(textOf(key)));
}

/** The data source whose outputs the trail leads into, and the trail from there on. */
function locate([root, type, name, ...steps]: Trail, module: Module): { source: Resource; rest: Trail } | undefined {
  const source = root === 'data' ? module.resources.get(`data.${type}.${name}`) : undefined;
  if (!source || !readsState(source)) return undefined;
  const [attribute, ...rest] = source.count || source.forEach ? steps.slice(1) : steps;
  return OUTPUT_ATTRIBUTES.get(source.type)!.includes(attribute ?? '') ? { source, rest } : undefined;
}

/** Looks through locals that only stand for something else, as `net = data.terraform_remote_state.net.outputs`. */
function trailOf(node: Expression, module: Module, seen: readonly string[] = []): Trail {
  if (node.kind === 'group') return trailOf(node.inner, module, seen);
  if (node.kind === 'access') {
    const source = trailOf(node.source, module, seen);
    return source.length > 0 ? [...source, ...node.steps.flatMap(namesOf)] : [];
  }
  if (node.kind === 'call' && node.name === 'lookup' && node.args.length === 2) {
    const source = trailOf(node.args[0]!, module, seen);
    return source.length > 0 ? [...source, textOf(node.args[1]!)] : [];
  }
  if (node.kind !== 'reference') return [];
  const names = node.steps.flatMap(namesOf);
  const [name = '', ...rest] = names;
  const local = node.root === 'local' && !seen.includes(name) ? module.locals.get(name) : undefined;
  const meaning = local ? trailOf(local.expression, module, [...seen, name]) : [];
  // A local that itself names the output is the place to report.
  if (meaning.length > 0) return locate(meaning, module)?.rest.length ? [] : [...meaning, ...rest];
  return [node.root, ...names];
}

function namesOf(step: Step): Trail {
  if (step.kind === 'splat') return [undefined, ...step.each.flatMap(namesOf)];
  if (step.kind === 'attribute') return [step.name];
  return [step.kind === 'key' && step.key.kind === 'string' ? step.key.value : undefined];
}

function textOf(expression: Expression): string | undefined {
  return expression.kind === 'literal' && expression.value.kind === 'string' ? expression.value.value : undefined;
}
