/** The values that a deployment gives its stack's variables. */
import { error, type Diagnostic } from '../../../language/diagnostics';
import { referencesIn } from '../../../language/expressions/references';
import type { Binding } from '../../../language/expressions/scope';
import type { Expression, Reference } from '../../../language/syntax/ast';
import {
  ALL_MARKS,
  isSequence,
  isSymbolic,
  objectValue,
  stringValue,
  withMarks,
  type Value,
} from '../../../language/values/value';
import { cycleError } from '../../eval/cycles';
import type { Frame } from '../../eval/frame';
import { orderGraph } from '../../eval/graph-walk';
import { inputValue } from '../../eval/inputs';
import { derivedTerm, freeTerm } from '../../eval/symbols';
import { reasonOf } from '../../state/fault';
import type { LoadedStack } from '../config/load';
import type { Deployment, Deployments } from '../config/stack';
import type { Evaluation } from './evaluation';
import { evaluateInputs, inputRange, missingInput } from './inputs';
import { DEPLOYMENT_ROOTS, namedBy, undeclared } from './references';

/** What a real run has in place of the hosted service. */
export interface HostValues {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly idToken?: (audience: string) => Promise<string>;
}

/** Without `host`, what only a host could tell is a term. Gives `undefined` after an error, which is in the log. */
export async function deploymentInputs(
  loaded: LoadedStack,
  deployment: Deployment,
  evaluation: Evaluation,
  host?: HostValues,
): Promise<Map<string, Value> | undefined> {
  const scope = new DeploymentScope(loaded, evaluation, host?.idToken);
  if (deployment.inputs && !(await scope.prepare(deployment.inputs))) return undefined;
  const { variables } = loaded.root.stack;
  return scope.run(deployment.range, (frame) => {
    const inputs = evaluateInputs(deployment, variables, frame);
    for (const [name, value] of inputs) {
      if (value.kind === 'null') frame.report(missingInput(deployment, name));
      if (!host || !isSymbolic(value)) continue;
      const text = host.env[`TF_VAR_${name}`];
      if (text === undefined) frame.report(unavailable(deployment, name));
      else inputs.set(name, inputValue(variables.get(name)!, { source: 'environment', text }, frame.diagnostics));
    }
    return inputs;
  });
}

function unavailable(deployment: Deployment, name: string): Diagnostic {
  const detail =
    `"${name}" comes from a store, an upstream input or an identity token, which this run does not have. ` +
    `Set the environment variable TF_VAR_${name} instead. For an identity token, it is enough to give it one ` +
    'audience and to run in a GitHub workflow that has the permission "id-token: write".';
  return error('Value not available here', detail, inputRange(deployment, name));
}

class DeploymentScope {
  private readonly declared: Deployments;
  /** What is evaluated only if a deployment reads it: each local, and the audience of each token. */
  private readonly expressions = new Map<string, Expression>();
  private readonly values = new Map<string, Value>();

  constructor(
    private readonly loaded: LoadedStack,
    private readonly evaluation: Evaluation,
    private readonly idToken: HostValues['idToken'],
  ) {
    this.declared = loaded.deployments;
    for (const [name, local] of this.declared.locals) this.expressions.set(`local.${name}`, local.expression);
    for (const [name, audience] of this.declared.audiences) this.expressions.set(`identity_token.${name}`, audience);
  }

  /** Evaluates all that the expression leads to. Tells whether that went without error. */
  async prepare(root: Expression): Promise<boolean> {
    const { order, cycles } = orderGraph(this.namesIn(root), (name) => this.namesIn(this.expressions.get(name)!));
    for (const cycle of cycles) this.evaluation.report(cycleError(cycle, this.expressions.get(cycle[0]!)));
    if (cycles.length > 0) return false;
    for (const name of order) {
      const expression = this.expressions.get(name)!;
      let value = await this.run(expression, (frame) => frame.evaluate(expression));
      if (value && !name.startsWith('local.')) value = await this.token(name, value, expression);
      if (!value) return false;
      this.values.set(name, value);
    }
    return true;
  }

  run<T>(range: Deployment['range'], work: (frame: Frame) => T): Promise<T | undefined> {
    return this.evaluation.run(this.loaded.root, { resolve: (reference) => this.resolve(reference) }, range, work);
  }

  private namesIn(expression: Expression): string[] {
    return referencesIn(expression).flatMap((reference) => {
      const found = namedBy(reference, DEPLOYMENT_ROOTS);
      return 'name' in found && this.expressions.has(found.name) ? found.name : [];
    });
  }

  private resolve(reference: Reference): Binding | Diagnostic {
    const found = namedBy(reference, DEPLOYMENT_ROOTS);
    if ('severity' in found) return found;
    const { name, stepsUsed } = found;
    const value = this.declared.hosted.has(name) ? freeTerm(name, name) : this.values.get(name);
    return value
      ? { value, stepsUsed }
      : undeclared(reference, name, [...this.expressions.keys(), ...this.declared.hosted]);
  }

  private async token(name: string, audiences: Value, range: Expression): Promise<Value | undefined> {
    const [audience, other] = isSequence(audiences) ? audiences.items : [];
    if (audience?.kind !== 'string') {
      return this.evaluation.report(error('Invalid audience', 'A list of at least one string is needed.', range));
    }
    if (!this.idToken || other) return withMarks(derivedTerm(name, [audiences]), ALL_MARKS);
    try {
      return objectValue([['jwt', withMarks(stringValue(await this.idToken(audience.value)), ALL_MARKS)]]);
    } catch (cause) {
      return this.evaluation.report(error('Failed to get an identity token', reasonOf(cause), range));
    }
  }
}
