/** Which references each kind of node has, and what they can see. */
import { referencesIn } from '../../language/expressions/references';
import type { Expression, Reference } from '../../language/syntax/ast';
import { readSchemaless } from '../../language/syntax/body';
import type { CheckRule, Import, Repetition } from '../config/module';
import { referencesInBody, type BodyPlan, type BodyReferences } from './body-plan';
import type { Visibility } from './check-references';
import type { ModuleNode } from './configuration';
import type { Node, ResourceNode } from './nodes';

export interface Use extends Visibility, BodyReferences {
  /** Where they are written, if not in the node's own module. */
  readonly place?: ModuleNode;
  /** A reference to the node itself is in order here. */
  readonly allowsItself?: boolean;
  /** They are evaluated once the instance exists, when it can wait for others of its own resource. */
  readonly seesSiblings?: boolean;
  /** They are checked, but nothing waits for them. */
  readonly unordered?: boolean;
  /** A fault in a reference to a resource is only a warning, since Terraform meets it no sooner than it plans. */
  readonly lenient?: boolean;
}

const NONE: readonly Reference[] = [];

function referencesOf(expressions: readonly (Expression | undefined)[]): readonly Reference[] {
  if (expressions.length === 1) return expressions[0] ? referencesIn(expressions[0]) : NONE;
  return expressions.flatMap((expression) => (expression ? referencesIn(expression) : []));
}

function inRules(rules: readonly CheckRule[]): readonly Reference[] {
  return referencesOf(rules.flatMap(({ condition, errorMessage }) => [condition, errorMessage]));
}

export function inBody(plan: BodyPlan | undefined, setting: Omit<Use, 'references'>, bound?: readonly string[]): Use[] {
  return plan ? referencesInBody(plan, bound).map((group) => ({ ...setting, ...group })) : [];
}

export function inRepetition({ count, forEach, enabled }: Partial<Repetition>): Use {
  return { references: referencesOf([count ?? forEach ?? enabled]) };
}

function inCall(child: ModuleNode, expressions: readonly (Expression | undefined)[]): Use {
  return { references: referencesOf(expressions), place: child.parent, repetition: child.call };
}

export function usesOf(node: Node): Use[] {
  const { place } = node;
  switch (node.kind) {
    case 'local':
      return [{ references: referencesIn(node.local.expression) }];
    case 'variable': {
      const argument = place.call?.inputs.get(node.variable.name)?.expression;
      return [inCall(place, [argument]), { references: inRules(node.variable.validations), allowsItself: true }];
    }
    case 'output': {
      const { value, preconditions, dependsOn } = node.output;
      return [{ references: referencesIn(value) }, { references: inRules(preconditions) }, asAddresses(dependsOn)];
    }
    case 'resource':
      return resourceUses(node);
    case 'call': {
      const call = node.child.call!;
      const providerKeys = (call.providers ?? []).map(({ inParent }) => inParent.key);
      return [inRepetition(call), asAddresses(call.dependsOn), inCall(node.child, providerKeys)];
    }
    case 'module': {
      const inputs = place.hollow ? Array.from(place.call!.inputs.values(), ({ expression }) => expression) : [];
      return [inCall(place, inputs)];
    }
    case 'provider': {
      const repetition = { count: undefined, forEach: node.block.forEach };
      return [inRepetition(repetition), ...inBody(node.body, { repetition })];
    }
    case 'instance':
      return [];
    case 'import':
      return importUses(node.block);
    case 'check':
      return [{ references: inRules(node.check.assertions), check: node.check.name }];
  }
}

export function asAddresses(references: readonly Reference[]): Use {
  return { references, asAddress: true, whole: true, allowsItself: true };
}

function resourceUses({ resource: { config }, body, providerMeta, provisioners }: ResourceNode): Use[] {
  const inside = { repetition: config, check: config.check };
  const withSelf = { repetition: config, check: config.check, self: config, allowsItself: true };
  const uses = [
    inRepetition(config),
    ...inBody(body, inside),
    ...inBody(providerMeta, {}),
    asAddresses(config.dependsOn),
  ];
  const add = (references: readonly Reference[], setting: Omit<Use, 'references'>): unknown =>
    uses.push({ ...setting, references });
  const { preventDestroy, replaceTriggeredBy, preconditions, postconditions, actionTriggers } = config.lifecycle;
  if (config.provider.key) add(referencesIn(config.provider.key), inside);
  if (preventDestroy) add(referencesIn(preventDestroy), {});
  if (preconditions.length > 0) add(inRules(preconditions), inside);
  if (postconditions.length > 0) add(inRules(postconditions), withSelf);
  for (const trigger of replaceTriggeredBy) add(referencesIn(trigger), { ...inside, asAddress: true, lenient: true });
  for (const { condition } of actionTriggers) add(referencesOf([condition]), { ...withSelf, unordered: true });
  for (const { provisioner, body: own, connections } of provisioners) {
    const seesSiblings = provisioner.when === 'create';
    for (const plan of [own, ...connections]) uses.push(...inBody(plan, { ...withSelf, seesSiblings }));
  }
  // Terraform does not check a connection that no provisioner uses, but it waits for what that refers to.
  if (config.connection && provisioners.length === 0) {
    const { attributes } = readSchemaless(config.connection.body, []);
    add(referencesOf(Array.from(attributes.values(), ({ expression }) => expression)), { ...withSelf, heldBack: [] });
  }
  return uses;
}

function importUses({ to, id, identity, forEach }: Import): Use[] {
  const repetition = { count: undefined, forEach };
  const keys = [...to.module.map(({ key }) => key), to.key];
  return [inRepetition(repetition), { references: referencesOf([id, identity, ...keys]), repetition }];
}
