/** Resources of every mode: their instances, and what each instance is desired to be. */
import { error, hasErrors } from '../../language/diagnostics';
import type { Expression, Reference } from '../../language/syntax/ast';
import { Mismatch, convert } from '../../language/values/convert';
import type { PathStep } from '../../language/values/paths';
import { BOOL } from '../../language/values/types';
import { EPHEMERAL, isSymbolic, objectValue, withMarks, type Value } from '../../language/values/value';
import {
  WILDCARD,
  formatInstance,
  formatResource,
  type InstanceAddress,
  type InstanceKey,
} from '../addresses/addresses';
import type { ProviderConfigAddress } from '../addresses/provider-address';
import { inTurn, whenReady, type Eventually } from '../eventually';
import { decodeBody } from './decode';
import type { Bindings, Frame } from './frame';
import type { DesiredInstance, InstanceResult, ReplaceTrigger } from './glue';
import { forEachInLanes } from './graph-walk';
import { instanceKey } from './instance-keys';
import { ResourceInstances, withRepetition, type ModuleInstance } from './instances';
import type { Node, ResourceNode } from './nodes';
import { chooseProvider } from './providers';
import { referentOf, type Referent } from './referents';
import { inRepetition } from './uses';
import type { Job, Walk } from './walk';

export function evaluateResource(node: ResourceNode, walk: Walk): Eventually<void> {
  const { config } = node.resource;
  const { mode, type, name } = config;
  const modules = walk.instancesOf(node.place);
  const evaluateAll = (): Eventually<void> => {
    const jobs: Job[] = [];
    for (const module of modules) {
      for (const member of module.resources.get(config)?.expansion.members ?? []) {
        jobs.push({ node, module, member, address: { module: module.path, mode, type, name, key: member.key } });
      }
    }
    return forEachInLanes(jobs, (job) => evaluateJob(job, walk));
  };
  const expanded = inTurn(modules, (module) => module.resources.get(config) ?? expandResource(node, module, walk));
  return whenReady(whenReady(expanded, evaluateAll), () => {
    for (const { path, resources } of modules) {
      const instances = resources.get(config);
      if (!instances) continue;
      instances.existing = walk.options.existingInstances?.({ module: path, mode, type, name }, node.resource);
      instances.complete = true;
    }
  });
}

function evaluateJob(job: Job, walk: Walk): Eventually<void> {
  const { node, module, member } = job;
  return whenReady(walk.halted ? undefined : walk.options.instanceValue(job, walk), (value) => {
    if (value) module.resources.get(node.resource.config)!.items.set(member.key, value);
    else walk.fail(node);
  });
}

/** Gives only some instances their values, as an apply can. `asker` fails if one of them did. */
export async function evaluateInstances(
  node: ResourceNode,
  keys: Iterable<InstanceKey>,
  asker: Node | undefined,
  walk: Walk,
  modules = walk.instancesOf(node.place),
): Promise<void> {
  const { config } = node.resource;
  const { mode, type, name } = config;
  for (const module of modules) {
    const instances = module.resources.get(config) ?? (await expandResource(node, module, walk));
    if (!instances && asker) walk.fail(asker);
    for (const key of keys) {
      // A key of the wrong type is converted when it is read.
      const member = instances?.member(config.count ? Number(key) : String(key));
      if (!member || instances!.items.has(member.key)) continue;
      const address: InstanceAddress = { module: module.path, mode, type, name, key: member.key };
      const value = await walk.options.instanceValue({ node, module, member, address }, walk);
      if (value) instances!.items.set(member.key, value);
      else if (asker) walk.fail(asker);
    }
  }
}

export function expandResource(
  node: ResourceNode,
  module: ModuleInstance,
  walk: Walk,
): Eventually<ResourceInstances | undefined> {
  const { config } = node.resource;
  const repeatsByItself = node.selfReference && inRepetition(config).references.includes(node.selfReference);
  if (repeatsByItself && refusesSelfReference(node, walk)) return undefined;
  return whenReady(
    walk.expansion(node, module, config),
    (expansion) =>
      expansion &&
      whenReady(preventsDestroy(node, module, walk), (preventDestroy) => {
        if (preventDestroy === undefined) return undefined;
        const { mode, type, name } = config;
        const instances = new ResourceInstances(expansion, formatResource({ module: module.path, mode, type, name }));
        instances.preventDestroy = preventDestroy;
        // An applier's question may have expanded it in the meantime.
        if (!module.resources.has(config)) module.resources.set(config, instances);
        return module.resources.get(config);
      }),
  );
}

/** `undefined` after an error. */
function preventsDestroy(node: ResourceNode, module: ModuleInstance, walk: Walk): Eventually<boolean | undefined> {
  const { preventDestroy } = node.resource.config.lifecycle;
  if (!preventDestroy) return false;
  const mustBeKnown = walk.options.onUnknown === 'error' && !walk.isBlocked(node);
  return walk.evaluate(node, module, {}, (frame) => isTrue(preventDestroy, frame, mustBeKnown));
}

function refusesSelfReference(node: ResourceNode, walk: Walk): boolean {
  if (walk.options.phase === 'validate') return false;
  const detail = `${node.address} cannot be configured from its own attributes.`;
  walk.report(node, [error('Self-referential block', detail, node.selfReference)]);
  return true;
}

function isTrue(preventDestroy: Expression, frame: Frame, mustBeKnown: boolean): boolean {
  const value = convert(frame.evaluate(preventDestroy), BOOL);
  if (value instanceof Mismatch || value.kind === 'null' || (value.kind === 'unknown' && mustBeKnown)) {
    const detail = 'It must be true or false, and known before the apply.';
    if (!hasErrors(frame.diagnostics)) frame.report(error('Invalid value for prevent_destroy', detail, preventDestroy));
    return false;
  }
  return value.kind === 'bool' && value.value;
}

export function bindingsOf({ node, module, member }: Job, self?: Value): Bindings {
  const { config } = node.resource;
  const undecided = module.resources.get(config)?.expansion.undecided;
  return { member, self, resource: config, tentative: undecided && isSymbolic(undecided) };
}

/** Checks the preconditions and evaluates the configuration. `undefined` after an error. */
export function desiredInstance(job: Job, walk: Walk): Eventually<DesiredInstance | undefined> {
  const { node } = job;
  if (node.selfReference && refusesSelfReference(node, walk)) return undefined;
  const hasPreliminaries = node.resource.config.lifecycle.preconditions.length > 0 || node.provider.selector;
  return hasPreliminaries ? describeAfterPreliminaries(job, walk) : describeInstance(job, walk, node.provider.address);
}

async function describeAfterPreliminaries(job: Job, walk: Walk): Promise<DesiredInstance | undefined> {
  const { preconditions } = job.node.resource.config.lifecycle;
  if (preconditions.length > 0 && !(await meetsConditions(job, walk, undefined))) return undefined;
  const provider = await chooseProvider(job, walk);
  return provider && describeInstance(job, walk, provider);
}

function describeInstance(
  job: Job,
  walk: Walk,
  provider: ProviderConfigAddress,
): Eventually<DesiredInstance | undefined> {
  const { node, module, address } = job;
  const { resource } = node;
  const { mode, lifecycle } = resource.config;

  const { expansion, preventDestroy } = module.resources.get(resource.config)!;
  const isUnread = walk.options.skipsArguments && mode === 'managed';
  const describe = (frame: Frame): DesiredInstance => ({
    address,
    resource,
    config: isUnread ? objectValue([]) : decodeBody(node.body, frame, mode === 'ephemeral' ? 'transient' : 'stored'),
    blockPaths: node.blockPaths,
    provider,
    providerMeta: node.providerMeta && decodeBody(node.providerMeta, frame, 'transient'),
    preventDestroy,
    replaceTriggers: lifecycle.replaceTriggeredBy.flatMap((expression) =>
      replaceTrigger(expression, frame, walk.options.phase === 'plan'),
    ),
    importing: walk.imports.size > 0 ? walk.imports.get(formatInstance(address)) : undefined,
    repetitions: withRepetition(module.repetitions, expansion.undecided),
  });
  return walk.evaluate(node, module, bindingsOf(job), describe, address);
}

/** The preconditions, or with `self` the postconditions. */
export function meetsConditions(job: Job, walk: Walk, self: Value | undefined): Promise<boolean> {
  const { node, module, address } = job;
  const { preconditions, postconditions } = node.resource.config.lifecycle;
  const title = `Resource ${self ? 'postcondition' : 'precondition'} failed`;
  return walk.meetsRules(
    { kind: 'resource', node, module, bindings: bindingsOf(job, self), address },
    self ? postconditions : preconditions,
    { title, severity: walk.options.conditionSeverity },
  );
}

/** Hands the desired instance to an engine, and gives its value if all went well, postconditions included. */
export function handOver(
  job: Job,
  walk: Walk,
  engine: (desired: DesiredInstance) => Eventually<InstanceResult>,
): Eventually<Value | undefined> {
  return whenReady(desiredInstance(job, walk), (desired) =>
    !desired || walk.isBlocked(job.node)
      ? undefined
      : whenReady(engine(desired), (result) => takeBack(job, walk, result)),
  );
}

function takeBack(job: Job, walk: Walk, result: InstanceResult): Eventually<Value | undefined> {
  walk.relay(job, result.diagnostics);
  if (!result.value || (result.diagnostics && hasErrors(result.diagnostics))) return undefined;
  const { mode, lifecycle } = job.node.resource.config;
  const value = mode === 'ephemeral' ? withMarks(result.value, EPHEMERAL) : result.value;
  if (lifecycle.postconditions.length === 0) return value;
  return meetsConditions(job, walk, value).then((passed) => (passed ? value : undefined));
}

function replaceTrigger(expression: Expression, frame: Frame, isPlanning: boolean): ReplaceTrigger[] {
  const reference = (expression.kind === 'access' ? expression.source : expression) as Reference;
  const referent = referentOf(reference) as Referent;
  const target = frame.module.place.module.resources.get(referent.name);
  if (!target) {
    const detail = `${referent.name} is not declared, so it cannot trigger a replacement.`;
    if (isPlanning) frame.report(error('Reference to undeclared resource', detail, reference));
    return [];
  }
  const steps = [
    ...reference.steps.slice(referent.stepsUsed),
    ...(expression.kind === 'access' ? expression.steps : []),
  ];
  const keys = steps.map((step): Exclude<InstanceKey, undefined> => {
    if (step.kind === 'attribute') return step.name;
    if (step.kind === 'splat') return WILDCARD;
    return instanceKey(step.kind === 'key' ? step.key : frame.evaluate(step.key), step, frame);
  });
  const key = steps[0] && steps[0].kind !== 'attribute' ? keys.shift() : undefined;
  const path = (keys.includes(WILDCARD) ? keys.slice(0, keys.indexOf(WILDCARD)) : keys) as PathStep[];
  const { mode, type, name } = target;
  return [{ address: { module: frame.module.path, mode, type, name, key }, path, range: expression }];
}
