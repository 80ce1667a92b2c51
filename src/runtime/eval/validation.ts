/** Evaluates every block once, with all variables and resources unknown: what holds whatever the inputs. */
import { locate, type Diagnostic } from '../../language/diagnostics';
import { unmarkDeep } from '../../language/values/marks';
import { UNKNOWN, type Value } from '../../language/values/value';
import { validateProvisioner } from '../provisioners/schemas';
import type { Environment } from './environment';
import type { DesiredInstance, ProviderConfig } from './glue';
import type { Graph } from './graph';
import type { Node } from './nodes';
import { provisionerCall } from './provisioning';
import { bindingsOf, desiredInstance, meetsConditions } from './resources';
import { step } from './steps';
import { Walk, type Job } from './walk';

/** Asks a provider about a configuration that has no fault of its own. */
export type Validator<Subject> = (subject: Subject) => readonly Diagnostic[] | Promise<readonly Diagnostic[]>;

export async function validate(
  graph: Graph,
  environment: Environment,
  validateInstance?: Validator<DesiredInstance>,
  validateProvider?: Validator<ProviderConfig>,
  leftOut: ReadonlySet<Node> = new Set(),
): Promise<Diagnostic[]> {
  const instanceValue = (job: Job, walk: Walk): Promise<Value> => validateResource(job, walk, validateInstance);
  const options = {
    phase: 'validate',
    onUnknown: 'always-placeholder',
    conditionSeverity: undefined,
    instanceValue,
  } as const;
  // A local that is left out is still evaluated where another block reads it. A resource is unknown in any case.
  const walk = new Walk(graph, environment, options, (node, own) =>
    node.kind === 'resource' && leftOut.has(node) ? undefined : step(node, own),
  );
  await walk.settle(graph.nodes.filter((node) => !leftOut.has(node)));
  for (const [node, configs] of walk.providers) {
    if (!validateProvider || !node.body || node.faulty) continue;
    for (const config of configs.values()) walk.report(node, await validateProvider(config));
  }
  return [...graph.diagnostics, ...walk.log.take()];
}

async function validateResource(job: Job, walk: Walk, validateInstance?: Validator<DesiredInstance>): Promise<Value> {
  const { node, module } = job;
  const desired = await desiredInstance(job, walk);
  if (desired && validateInstance && !node.faulty) walk.relay(job, await validateInstance(desired));
  if (node.resource.config.lifecycle.postconditions.length > 0) await meetsConditions(job, walk, UNKNOWN);
  for (const plan of node.provisioners) {
    await walk.evaluate(node, module, bindingsOf(job, UNKNOWN), (frame) => {
      const { type, config, range } = provisionerCall(plan, frame);
      if (node.faulty || frame.diagnostics.length > 0) return;
      for (const fault of validateProvisioner(type, unmarkDeep(config))) frame.report(locate(fault, range));
    });
  }
  return UNKNOWN;
}
