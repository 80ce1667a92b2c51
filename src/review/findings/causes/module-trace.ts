/** What the names in a module stand for: variables, locals, module calls and other objects. */
import { posix } from 'node:path';
import { childrenOf } from '../../../language/expressions/references';
import type { Expression } from '../../../language/syntax/ast';
import { readSchemaless } from '../../../language/syntax/body';
import type { AnyBody } from '../../../language/syntax/body-schema';
import { isJsonFile, keywordOf, literalText } from '../../../language/syntax/static-forms';
import type { Repetition, Resource, Variable } from '../../../runtime/config/module';
import { addressPrefix, type ModuleNode } from '../../../runtime/eval/configuration';
import type { InputValues } from '../../../runtime/eval/inputs';
import type { ExpressionTrace, Namespace, Origins } from './expression-trace';
import type { UnitTrace } from './unit-trace';
import { ANY, EXISTENCE, pathKey, type ValuePath, type ValueStep } from './value-paths';

export interface ProjectTrace {
  readonly trace: ExpressionTrace;
  readonly inputs: InputValues;
  /** The resources, without instance keys, of which the plan creates or replaces an instance. */
  readonly renewed: ReadonlySet<string>;
  readonly unit: UnitTrace;
}

/** By its files' names, which are the repository's wherever Terragrunt puts the module to run. */
export function directoryOf({ module }: ModuleNode): string {
  return posix.dirname(module.files[0]?.name ?? '.');
}

/** One instance of a module, or with `ANY` for a key all of them. */
export class ModuleTrace implements Namespace {
  private readonly trace: ExpressionTrace;
  private readonly id: string;

  constructor(
    private readonly project: ProjectTrace,
    readonly node: ModuleNode,
    readonly caller?: ModuleTrace,
    private readonly key: ValueStep = ANY,
  ) {
    this.trace = project.trace;
    this.id = caller ? `${caller.id}.${node.path.at(-1)}${pathKey([key])}` : '';
  }

  child(name: string, key: ValueStep): ModuleTrace | undefined {
    const node = this.node.children.get(name);
    return node && new ModuleTrace(this.project, node, this, key);
  }

  follow(root: string, path: ValuePath, outer: Origins): void {
    this.trace.once(`${this.id} ${root}${pathKey(path)}`, outer, (found) => {
      const [name, ...rest] = path;
      if (typeof name !== 'string') return;
      if (root === 'var') return this.variable(name, rest, found);
      if (root === 'module') return this.moduleOutput(name, rest, found);
      const local = root === 'local' ? this.node.module.locals.get(name) : undefined;
      if (local) return this.trace.value(local.expression, rest, this, found);
      const hasMode = root === 'data' || root === 'ephemeral';
      const address = hasMode ? `${root}.${name}.${String(rest.shift())}` : `${root}.${name}`;
      const resource = this.node.module.resources.get(address);
      if (resource) this.attribute(address, resource, rest, found);
    });
  }

  constant(root: string, [name, ...rest]: ValuePath): string | undefined {
    if (typeof name !== 'string' || rest.length > 0) return undefined;
    const { module } = this.node;
    if (root === 'path')
      return name === 'module' ? posix.relative(`/${this.trace.side.dir}`, `/${directoryOf(this.node)}`) || '.' : '.';
    const local = root === 'local' ? module.locals.get(name) : undefined;
    if (local) return this.trace.constant(local.expression, this);
    const given = root === 'var' ? this.givenValue(name) : undefined;
    return given && this.trace.constant(...given);
  }

  /** The names within a block that may have `for_each`. */
  namesIn({ forEach }: Pick<Repetition, 'forEach'>, key: ValueStep): Namespace {
    return forEach
      ? this.trace.iterating(forEach, key, this, (root, path) => (root === 'each' ? path : undefined))
      : this;
  }

  /** What decides whether an instance exists. */
  repetition({ count, forEach, enabled }: Repetition, key: ValueStep, found: Origins): void {
    for (const condition of [count, enabled]) if (condition) this.trace.value(condition, [], this, found);
    if (forEach) this.trace.value(forEach, [key, EXISTENCE], this, found);
  }

  /** The argument or the nested blocks that `path` starts with, or all of them. Gives whether there is any. */
  argument(body: AnyBody, [name = ANY, ...rest]: ValuePath, names: Namespace, found: Origins): boolean {
    const { attributes, blocks } = readSchemaless(body, []);
    const isWanted = (candidate: string | undefined): boolean => name === ANY || name === candidate;
    const given = [...attributes.values()].filter((attribute) => isWanted(attribute.name));
    for (const { expression } of given) this.trace.value(expression, rest, names, found);
    const nested = blocks.filter(({ type, labels }) => isWanted(type === 'dynamic' ? labels[0]?.text : type));
    for (const block of nested) {
      this.trace.firstLine(block, found);
      if (block.type === 'dynamic') this.dynamicBlock(block.body, block.labels[0]?.text, names, found);
      else this.argument(block.body, [], names, found);
    }
    return given.length + nested.length > 0;
  }

  private dynamicBlock(body: AnyBody, label: string | undefined, names: Namespace, found: Origins): void {
    const { attributes, blocks } = readSchemaless(body, []);
    const [collection, iterator] = ['for_each', 'iterator'].map((name) => attributes.get(name)?.expression);
    if (!collection) return;
    const variable = (iterator && keywordOf(iterator)) ?? label;
    const inner = this.trace.iterating(collection, ANY, names, (root, path) => (root === variable ? path : undefined));
    this.trace.value(collection, [ANY, EXISTENCE], names, found);
    for (const content of blocks) this.argument(content.body, [], inner, found);
  }

  private givenValue(name: string): [Expression, Namespace] | undefined {
    const { caller, node, project } = this;
    const input = caller ? undefined : project.inputs.get(name);
    if (input?.source === 'file') return [input.expression, this];
    const passed = node.call?.inputs.get(name);
    return passed && [passed.expression, caller!.namesIn(node.call!, this.key)];
  }

  private variable(name: string, path: ValuePath, found: Origins): void {
    const given = this.givenValue(name);
    // A unit's input arrives as a value, with the place where it was last given.
    const isFromUnit = given && !this.caller && given[0].file.name.endsWith('.hcl');
    if (isFromUnit) this.project.unit.input([name, ...path], found);
    if (given && (!isFromUnit || found.size === 0)) this.trace.value(given[0], path, given[1], found);
    const variable = this.node.module.variables.get(name);
    if (variable) this.defaults(variable, path, !given, found);
  }

  /** A `Variable` keeps its default and its type as values, so their lines are found by parsing its file again. */
  private defaults({ name: variable, extent }: Variable, path: ValuePath, usesDefault: boolean, found: Origins): void {
    const { edits, revision } = this.trace.side;
    if (edits.within(extent, revision).length === 0) return;
    if (isJsonFile(extent.file)) return usesDefault ? this.trace.lines(extent, found) : undefined;
    const block = edits
      .parse(extent.file.name, revision)
      .blocks.find(({ type, labels }) => type === 'variable' && labels[0]?.text === variable);
    for (const { name, expression } of block?.body.attributes ?? []) {
      if (name === 'default' && usesDefault) this.trace.value(expression, path, this, found);
      if (name === 'type') this.optionalDefaults(expression, path, found);
    }
  }

  private optionalDefaults(type: Expression, path: ValuePath, found: Origins): void {
    if (type.kind === 'call' && type.name === 'optional' && type.args[1]) this.trace.lines(type.args[1], found);
    if (type.kind !== 'object') return childrenOf(type).forEach((child) => this.optionalDefaults(child, path, found));
    const named = type.items.find(({ key }) => path.includes(literalText(key) ?? ''));
    if (!named && path.includes(EXISTENCE)) return;
    for (const { value } of named ? [named] : type.items) this.optionalDefaults(value, path, found);
  }

  /** Takes the instance key off the front of a path into a block that has instances. */
  private instance(block: Repetition, path: ValuePath, found: Origins): [key: ValueStep, rest: ValuePath] {
    if (!block.count && !block.forEach) return [ANY, path];
    const [key = ANY, ...rest] = path;
    this.repetition(block, key, found);
    return [key, rest];
  }

  private moduleOutput(name: string, path: ValuePath, found: Origins): void {
    const call = this.node.module.moduleCalls.get(name);
    if (!call) return;
    const [key, [wanted = ANY, ...rest]] = this.instance(call, path, found);
    const child = this.child(name, key);
    if (!child || wanted === EXISTENCE) return;
    const address = addressPrefix(child.node).slice(0, -1);
    if (child.node.hollow && this.project.renewed.has(address)) found.add(address);
    for (const output of child.node.module.outputs.values()) {
      if (wanted === ANY || wanted === output.name) this.trace.value(output.value, rest, child, found);
    }
  }

  private attribute(address: string, resource: Resource, path: ValuePath, found: Origins): void {
    const [key, rest] = this.instance(resource, path, found);
    if (rest[0] === EXISTENCE) return;
    const names = this.namesIn(resource, key);
    // A data source's result depends on all of its arguments.
    const isConfigured = this.argument(resource.body, resource.mode === 'managed' ? rest : [], names, found);
    const absolute = addressPrefix(this.node) + address;
    if ((!isConfigured || typeof rest[0] !== 'string') && this.project.renewed.has(absolute)) found.add(absolute);
  }
}
