/** The graph of a configuration's objects, linked by their references. */
import { distinctDiagnostics, error, warning, withSeverity, type Diagnostic } from '../../language/diagnostics';
import { referencesIn } from '../../language/expressions/references';
import { sourceText } from '../../language/source';
import type { Expression, Reference } from '../../language/syntax/ast';
import { formatResourceName, type InstanceKey, type ResourceName } from '../addresses/addresses';
import type { ProviderConfigAddress } from '../addresses/provider-address';
import { actionUses, checkActionTriggers } from './actions';
import { referencesInBody } from './body-plan';
import { checkReference, type ReferenceContext } from './check-references';
import { descend, lineage, type Configuration, type ModuleNode } from './configuration';
import { orderNodes } from './cycles';
import { Declarer } from './declare';
import { allResources } from './dependencies';
import type { Environment } from './environment';
import type { DeclaredResource } from './glue';
import { outputRead } from './module-values';
import { isChecking, type ImportNode, type Node, type ProviderNode, type ResourceNode } from './nodes';
import { findProviderBlock } from './provider-links';
import { literalKey, referentOf, type Referent } from './referents';
import { asAddresses, inRepetition, usesOf, type Use } from './uses';

export class Graph {
  /** Each comes after all that it requires. The links that made a cycle are cut, and its members are faulty. */
  readonly nodes: readonly Node[];
  readonly diagnostics: readonly Diagnostic[];
  private readonly declared = new Map<ModuleNode, ReadonlyMap<object, Node>>();
  private readonly contexts = new Map<ModuleNode, ReferenceContext>();

  constructor(
    readonly configuration: Configuration,
    environment: Environment,
  ) {
    const diagnostics: Diagnostic[] = [];
    for (const place of configuration.modules) {
      const declarer = new Declarer(place, environment, diagnostics, (node) => this.awaitedBy(node));
      const { nodes } = declarer.declareAll();
      this.declared.set(place, nodes);
      this.contexts.set(place, {
        module: place.module,
        hasWorkspace: environment.workspace !== undefined,
        schemaOf: (resource) => (nodes.get(resource) as ResourceNode).resource.schema?.block,
      });
    }
    const all = configuration.modules.flatMap((place) => [...this.declared.get(place)!.values()]);
    for (const node of all) this.link(node, diagnostics);
    for (const node of all) if (node.kind === 'import') this.linkImport(node, diagnostics);
    for (const place of configuration.modules) this.checkActions(place, diagnostics);

    this.nodes = orderNodes(all, diagnostics);
    this.diagnostics = distinctDiagnostics(diagnostics);
  }

  resourceAt(module: readonly { readonly name: string }[], name: ResourceName): ResourceNode | undefined {
    const place = descend(this.configuration.root, module);
    return place && (this.nodeOf(place, place.module.resources.get(formatResourceName(name))) as ResourceNode);
  }

  providerAt({ module, source, alias }: ProviderConfigAddress): ProviderNode | undefined {
    const calls = module.map((name) => ({ name }));
    const place = descend(this.configuration.root, calls);
    return place && (this.nodeOf(place, findProviderBlock(place.module, source, alias)) as ProviderNode);
  }

  /** What an expression that is written in the root module would require. */
  requirementsOf(expression: Expression, diagnostics: Diagnostic[]): Node[] {
    return this.follow({ references: referencesIn(expression) }, this.configuration.root, undefined, diagnostics);
  }

  nodeOf(place: ModuleNode, declaration: object | undefined): Node | undefined {
    return declaration && this.declared.get(place)!.get(declaration);
  }

  private link(node: Node, diagnostics: Diagnostic[]): void {
    const { place } = node;
    const required = new Set<Node>();
    const reported = diagnostics.length;
    if (place.parent) required.add(this.nodeOf(place.parent, place.call)!);
    for (const use of usesOf(node)) {
      if (use.references.length === 0) continue;
      const found = this.follow(use, use.place ?? place, node, use.heldBack ?? diagnostics);
      if (!use.unordered) for (const other of found) required.add(other);
    }
    for (const other of this.impliedRequirements(node)) if (other) required.add(other);
    for (const other of node.instancesRead?.keys() ?? []) {
      if (required.has(other)) node.instancesRead!.delete(other);
      else required.add(other);
    }
    node.requires = [...required];
    for (let at = reported; at < diagnostics.length; at++) node.faulty ||= diagnostics[at]!.severity === 'error';
  }

  private impliedRequirements(node: Node): (Node | undefined)[] {
    const { place } = node;
    if (node.kind === 'resource') return [this.nodeOf(node.provider.place, node.provider.block)];
    if (node.kind === 'check') return [this.nodeOf(place, node.check.data)];
    if (node.kind !== 'module') return [];
    return [
      ...[...this.declared.get(place)!.values()].filter((other) => other !== node && !isChecking(other)),
      ...Array.from(place.children.values(), (child) => this.nodeOf(child, child)),
    ];
  }

  /** Checks each reference and gives the nodes that they lead to, except those that it notes in `from.instancesRead`. */
  private follow(use: Use, place: ModuleNode, from: Node | undefined, diagnostics: Diagnostic[]): Node[] {
    const context = this.contexts.get(place)!;
    const found: Node[] = [];
    for (const reference of use.references) {
      const referent = referentOf(reference);
      if ('severity' in referent) {
        diagnostics.push(referent);
        continue;
      }
      let fault = checkReference(reference, referent, use, context);
      if (fault && use.lenient && referent.kind === 'resource') fault = withSeverity(fault, 'warning');
      if (fault) diagnostics.push(fault);
      if (fault?.severity === 'error') continue;
      const target = this.targetOf(reference, referent, place);
      if (!target) continue;
      if (target.kind === 'output') diagnostics.push(...deprecation(target, reference, place, from));
      const key = target.kind === 'resource' ? keyRead(reference, referent, target) : undefined;
      if (target === from && from.kind === 'resource') {
        if (use.seesSiblings) noteSibling(from, key);
        if (!use.allowsItself) from.selfReference ??= reference;
      } else if (from && key !== undefined && !use.unordered) noteInstance(from, target, key);
      else if (target !== from || !use.allowsItself) found.push(target);
    }
    return found;
  }

  private targetOf(reference: Reference, { kind, name }: Referent, place: ModuleNode): Node | undefined {
    const { module } = place;
    if (kind === 'var') return this.nodeOf(place, module.variables.get(name));
    if (kind === 'local') return this.nodeOf(place, module.locals.get(name));
    if (kind === 'resource') return this.nodeOf(place, module.resources.get(name));
    if (kind !== 'module') return undefined;
    const child = place.children.get(name)!;
    const selection = outputRead(reference, child);
    if (!selection) return this.nodeOf(child, child);
    return this.nodeOf(child, child.module.outputs.get(selection.output)) ?? this.nodeOf(place, child.call);
  }

  private linkImport(node: ImportNode, diagnostics: Diagnostic[]): void {
    const { to, provider } = node.block;
    const target = this.resourceAt(to.module, to.resource);
    if (!target) return;
    if (node.requires.includes(target)) {
      const detail = `It cannot be read from ${target.address}, which is the resource to import.`;
      diagnostics.push(error('Invalid import id argument', detail, node.block.id ?? node.range));
      node.requires = node.requires.filter((required) => required !== target);
      node.faulty = true;
    }
    target.requires.push(node);
    const { count, forEach } = target.resource.config;
    if ((count ?? forEach) && !to.key) {
      const detail = `${formatResourceName(to.resource)} has several instances, so "to" must name one of them.`;
      diagnostics.push(error("Invalid import 'to' expression", detail, node.block.extent));
      node.faulty = true;
    }
    const own = target.resource.config.provider;
    if (provider && (to.module.length > 0 || provider.name !== own.name || provider.alias !== own.alias)) {
      const detail = 'The resource block decides which provider imports it. Set "provider" there instead.';
      diagnostics.push(error('Invalid import provider argument', detail, provider.range));
    }
  }

  private checkActions(place: ModuleNode, diagnostics: Diagnostic[]): void {
    for (const action of place.module.actions.values()) {
      for (const use of actionUses(action, diagnostics))
        this.follow(use, place, undefined, use.heldBack ?? diagnostics);
    }
    for (const diagnostic of checkActionTriggers(place.module)) diagnostics.push(diagnostic);
  }

  private awaitedBy(node: ResourceNode): DeclaredResource[] {
    const { config } = node.resource;
    if (config.lifecycle.preconditions.length + config.lifecycle.postconditions.length > 0) return allResources(node);
    const quietly = (use: Use, place: ModuleNode): Node[] => this.follow(use, place, undefined, []);
    const references = [...referencesInBody(node.body), inRepetition(config)].flatMap((use) => use.references);
    const direct = quietly({ references, asAddress: true }, node.place).filter(
      (other) => other.kind === 'resource' && other.resource.config.mode === 'managed',
    );
    const explicit = [
      ...quietly(asAddresses(config.dependsOn), node.place),
      ...lineage(node.place).flatMap(({ call, parent }) => (call ? quietly(asAddresses(call.dependsOn), parent!) : [])),
    ];
    const resources = [...direct, ...explicit].flatMap((other) =>
      other.kind === 'resource' ? other.resource : allResources(other),
    );
    return [...new Set(resources)];
  }
}

/** An ephemeral resource has no steps of its own in an apply, so nothing can wait for one of its instances. */
function keyRead({ steps }: Reference, { stepsUsed }: Referent, { resource }: ResourceNode): InstanceKey {
  return resource.config.mode === 'ephemeral' ? undefined : literalKey(steps[stepsUsed]);
}

function noteInstance(reader: Node, resource: Node, key: InstanceKey): void {
  const read = (reader.instancesRead ??= new Map<Node, Set<InstanceKey>>());
  if (!read.get(resource)?.add(key)) read.set(resource, new Set([key]));
}

function noteSibling(node: ResourceNode, key: InstanceKey): void {
  if (key === undefined) node.siblingsRead = 'all';
  else if (node.siblingsRead !== 'all') node.siblingsRead = (node.siblingsRead ?? new Set<InstanceKey>()).add(key);
}

/** An output that is itself deprecated may pass on one that is. */
function deprecation(
  target: Node & { kind: 'output' },
  reference: Reference,
  place: ModuleNode,
  from?: Node,
): Diagnostic[] {
  const { deprecated } = target.output;
  if (deprecated === undefined || (from?.kind === 'output' && from.output.deprecated !== undefined)) return [];
  if (lineage(place).some(({ call }) => call?.ignoreNestedDeprecations)) return [];
  return [warning('Deprecated value used', `${sourceText(reference)}: ${deprecated}`, reference)];
}
