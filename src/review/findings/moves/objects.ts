/** The two sides of a plan as graphs of objects: what was there and what will be, with the references among each. */
import type { JsonPlan, JsonResourceChange } from '../../../runtime/plan/json-plan';
import { actionOf, allChanges } from '../../plans/actions';
import {
  containersOf,
  declarationOf,
  isImpliedMove,
  joinSteps,
  KEY_PATTERN,
  splitComponent,
  stepsOf,
  type Step,
} from '../../addresses';
import { addTo } from '../../../language/groups';
import { afterValue, member } from '../../plans/values';
import type { Place } from '../../preview/placements';
import { argumentsOf, type Arguments } from './arguments';
import { ConfiguredReferences } from './configured-references';
import { placeFinder } from './places';

export interface PlanNode {
  readonly resource: JsonResourceChange;
  /** The address that a `moved` block has to name. */
  readonly address: string;
  readonly steps: readonly Step[];
  /** Only objects of one kind are paired: a resource type, or the source of an opaque module. */
  readonly kind: string;
  arguments: Arguments;
  /** Its region or account, as far as that is known. */
  readonly place?: Place;
  /** By argument, the destroyed or created objects that this one refers to. */
  readonly refersTo: Map<string, PlanNode[]>;
  readonly dependents: { readonly node: PlanNode; readonly argument: string }[];
  /** The same object on the other side. One that is updated or replaced has it from the start. */
  partner?: PlanNode;
}

export interface Sides {
  readonly destroyed: readonly PlanNode[];
  readonly created: readonly PlanNode[];
  /** The arguments of an instance that stays, and that has the same declaration as `node`. */
  otherInstance(node: PlanNode): Arguments | undefined;
}

const NO_ARGUMENTS: Arguments = { known: new Map(), unknown: new Set() };
const INSTANCE = new RegExp(
  String.raw`(?<![\w.-])(?:(?:module|component|stack)\.[\w-]+(?:${KEY_PATTERN})?\.)*[\w-]+\.[\w-]+(?:${KEY_PATTERN})?`,
  'g',
);

/** Attributes by which other objects refer to one, in a real plan. */
const HANDLES = ['id', 'arn', 'self_link'];

function nodeOf(resource: JsonResourceChange, place?: Place): PlanNode {
  const { previous_address: previous } = resource;
  const address = previous && isImpliedMove(previous, resource.address) ? previous : resource.address;
  return {
    resource,
    address,
    // No block moves an object from one component of a stack to another.
    kind: splitComponent(address)[0] + kindOf(resource),
    steps: stepsOf(address),
    arguments: NO_ARGUMENTS,
    place,
    refersTo: new Map(),
    dependents: [],
  };
}

function kindOf({ mode, type, change }: JsonResourceChange): string {
  const source = mode === 'module' ? member(change.before ?? change.after, 'source') : undefined;
  return typeof source === 'string' ? source.replace(/\?.*/, '') : type;
}

/** A preview plans a module that it could not read as a single object. */
export function managedChanges(plan: JsonPlan): JsonResourceChange[] {
  return allChanges(plan).filter(({ mode, deposed }) => (mode === 'managed' || mode === 'module') && !deposed);
}

/** `undefined` if no type is both destroyed and created, which is the usual case and costs little to see. */
export function sidesOf(plan: JsonPlan, placeOf = placeFinder(plan)): Sides | undefined {
  const changes = managedChanges(plan);
  const having = (...actions: string[]): JsonResourceChange[] =>
    changes.filter(({ change }) => actions.includes(actionOf(change)));
  const [deletes, creates] = [having('delete'), having('create')];
  const deletedTypes = new Set(deletes.map(({ type }) => type));
  if (!creates.some(({ type }) => deletedTypes.has(type))) return undefined;

  const placed = (resource: JsonResourceChange): PlanNode => nodeOf(resource, placeOf(resource));
  const [destroyed, created] = [deletes.map(placed), creates.map(placed)];
  const [describeOld, describeNew] = [oldSideReader(destroyed), newSideReader(created, plan)];
  destroyed.forEach(describeOld);
  created.forEach(describeNew);
  for (const resource of having('update', 'replace')) {
    const [old, fresh] = [nodeOf(resource), nodeOf(resource)];
    [old.partner, fresh.partner] = [fresh, old];
    describeOld(old);
    describeNew(fresh);
  }
  let staying: ReadonlyMap<string, JsonResourceChange> | undefined;
  const otherInstance = ({ address }: PlanNode): Arguments | undefined => {
    staying ??= new Map(having('no-op', 'update').map((resource) => [declarationOf(resource.address), resource]));
    const other = staying.get(declarationOf(address));
    return other && argumentsOf(other.type, other.change.before ?? null, (text) => text);
  };
  return { destroyed, created, otherInstance };
}

function link(node: PlanNode, argument: string, target: PlanNode | undefined): void {
  if (!target || target === node || target.dependents.at(-1)?.node === node) return;
  addTo(node.refersTo, argument, target);
  target.dependents.push({ node, argument });
}

/** Records the references in a preview's term, and leaves only the type of each in the text. */
function termSimplifier(
  node: PlanNode,
  targets: ReadonlyMap<string, PlanNode>,
): (text: string, argument: string) => string {
  return (text, argument) => {
    if (!text.includes('${')) return text;
    return text.replace(INSTANCE, (address) => {
      const place = containersOf(address).findLast((container) => targets.has(container));
      const target = place === undefined ? undefined : targets.get(place);
      link(node, argument, target);
      // A data source moves along with the resources that use it, and needs no block.
      return target
        ? `@${target.resource.type}${address.slice(place!.length)}`
        : address.replace(/^(?:module\..*\.)?data\.([\w-]+)$/, 'data.$1');
    });
  };
}

function byAddress(nodes: readonly PlanNode[]): Map<string, PlanNode> {
  return new Map(nodes.map((node) => [node.resource.address, node]));
}

function oldSideReader(destroyed: readonly PlanNode[]): (node: PlanNode) => void {
  const targets = byAddress(destroyed);
  const owners = new Map<unknown, PlanNode[]>();
  for (const node of destroyed) {
    const handles = new Set(HANDLES.map((name) => member(node.resource.change.before, name)));
    for (const handle of handles) if (typeof handle === 'string') addTo(owners, handle, node);
  }
  for (const [handle, nodes] of owners) {
    // A bucket's policy has the bucket's id for its own. The object that the others are named after owns it.
    nodes.sort((a, b) => a.resource.type.length - b.resource.type.length);
    if (nodes[0]!.resource.type === nodes[1]?.resource.type) owners.delete(handle);
  }
  return (node) => {
    const simplify = termSimplifier(node, targets);
    node.arguments = argumentsOf(node.resource.type, node.resource.change.before ?? null, (text, argument) => {
      if (!HANDLES.includes(argument)) link(node, argument, owners.get(text)?.[0]);
      return simplify(text, argument);
    });
  };
}

function newSideReader(created: readonly PlanNode[], plan: JsonPlan): (node: PlanNode) => void {
  const targets = byAddress(created);
  const configured = new ConfiguredReferences(plan.configuration);
  const instances = new Map<string, PlanNode[]>();
  for (const node of created) {
    addTo(instances, joinSteps([...node.steps.slice(0, -1), { ...node.steps.at(-1)!, key: '' }]), node);
  }
  return (node) => {
    node.arguments = argumentsOf(node.resource.type, afterValue(node.resource.change), termSimplifier(node, targets));
    if (!plan.configuration) return;
    for (const [argument, addresses] of configured.of(node.resource.address)) {
      for (const address of addresses) {
        // A computed key is not in the configuration. It is nearly always `each.key` or `count.index`.
        const only = instances.get(address)?.length === 1 ? instances.get(address)![0] : undefined;
        link(node, argument, targets.get(address) ?? targets.get(address + node.steps.at(-1)!.key) ?? only);
      }
    }
  };
}
