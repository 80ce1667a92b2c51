/** Which references each kind of node has, and what they can see. */
import { referencesIn } from '../../language/expressions/references';
import type { Expression, Reference } from '../../language/syntax/ast';
import type { CheckRule, Import, Repetition } from '../config/module';
import { referencesInBody } from './body-plan';
import type { Visibility } from './check-references';
import type { ModuleNode } from './configuration';
import type { Node, ResourceNode } from './nodes';

export interface Use extends Visibility {
  readonly references: readonly Reference[];
  /** Where they are written, if not in the node's own module. */
  readonly place?: ModuleNode;
  /** A reference to the node itself is in order here. */
  readonly allowsItself?: boolean;
  /** They are checked, but nothing waits for them. */
  readonly unordered?: boolean;
}

export function referencesOf(expressions: readonly (Expression | undefined)[]): readonly Reference[] {
  return expressions.flatMap((expression) => (expression ? referencesIn(expression) : []));
}

function inRules(rules: readonly CheckRule[]): readonly Reference[] {
  return referencesOf(rules.flatMap(({ condition, errorMessage }) => [condition, errorMessage]));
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
    case 'module':
      return place.hollow
        ? [
            inCall(
              place,
              Array.from(place.call!.inputs.values(), ({ expression }) => expression),
            ),
          ]
        : [];
    case 'provider': {
      const repetition = { count: undefined, forEach: node.block.forEach };
      return [inRepetition(repetition), { references: node.body ? referencesInBody(node.body) : [], repetition }];
    }
    case 'import':
      return importUses(node.block);
    case 'check':
      return [{ references: inRules(node.check.assertions), check: node.check.name }];
  }
}

export function asAddresses(references: readonly Reference[]): Use {
  return { references, asAddress: true, allowsItself: true };
}

function resourceUses({ resource: { config }, body, providerMeta, provisioners }: ResourceNode): Use[] {
  const { lifecycle } = config;
  const inside = { repetition: config, check: config.check };
  const uses: Use[] = [{ references: referencesInBody(body), repetition: config, check: config.check }];
  const add = (use: Use): unknown => use.references.length > 0 && uses.push(use);
  add(inRepetition(config));
  add(asAddresses(config.dependsOn));
  add({ references: referencesOf([lifecycle.preventDestroy]) });
  add({ references: referencesOf([config.provider.key]), ...inside });
  add({ references: referencesOf(lifecycle.replaceTriggeredBy), ...inside, asAddress: true });
  add({ references: inRules(lifecycle.preconditions), ...inside });
  if (providerMeta) add({ references: referencesInBody(providerMeta) });

  const withSelf = { ...inside, self: config, allowsItself: true };
  const provisioning = provisioners.flatMap((plan) => [plan.body, ...plan.connections]);
  const conditions = lifecycle.actionTriggers.map(({ condition }) => condition);
  add({ references: inRules(lifecycle.postconditions), ...withSelf });
  add({ references: provisioning.flatMap((plan) => referencesInBody(plan)), ...withSelf });
  add({ references: referencesOf(conditions), ...withSelf, unordered: true });
  return uses;
}

function importUses({ to, id, identity, forEach }: Import): Use[] {
  const repetition = { count: undefined, forEach };
  const keys = [...to.module.map(({ key }) => key), to.key];
  return [inRepetition(repetition), { references: referencesOf([id, identity, ...keys]), repetition }];
}
