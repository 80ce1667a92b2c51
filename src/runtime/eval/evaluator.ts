import type { Diagnostic } from '../../language/diagnostics';
import type { ProviderConfigAddress } from '../addresses/provider-address';
import { ApplyOracle } from './apply-oracle';
import type { Configuration } from './configuration';
import type { Environment } from './environment';
import type {
  ApplyGlue,
  DeclaredResource,
  DesiredInstance,
  GraphNode,
  PlanGlue,
  ProviderConfig,
  ProviderOracle,
} from './glue';
import { Graph } from './graph';
import { coveredByPlan } from './plan-coverage';
import { drivePlanning, type PlanningOptions, type PlanningResult } from './planning';
import { validate, type Validator } from './validation';

/** A configuration with its inputs. Its graph is linked once; each operation then evaluates it afresh. */
export class Evaluator {
  /** By the address of the declaration. */
  readonly resources: ReadonlyMap<string, DeclaredResource>;
  private readonly graph: Graph;

  constructor(
    configuration: Configuration,
    private readonly environment: Environment,
  ) {
    this.graph = new Graph(configuration, environment);
    const resources = new Map<string, DeclaredResource>();
    for (const node of this.graph.nodes) if (node.kind === 'resource') resources.set(node.address, node.resource);
    this.resources = resources;
  }

  /** The faults that show without evaluating. The results of `validate` and `drivePlanning` include them. */
  get diagnostics(): readonly Diagnostic[] {
    return this.graph.diagnostics;
  }

  /** Each comes after all that it requires. */
  get nodes(): readonly GraphNode[] {
    return this.graph.nodes;
  }

  /** `undefined` if the configuration has no block. */
  providerNode(address: ProviderConfigAddress): GraphNode | undefined {
    return this.graph.providerAt(address);
  }

  validate(
    validateInstance?: Validator<DesiredInstance>,
    validateProvider?: Validator<ProviderConfig>,
  ): Promise<Diagnostic[]> {
    return validate(this.graph, this.environment, validateInstance, validateProvider);
  }

  /**
   * As `validate`, but only what a normal plan with no targets would not evaluate in full. If this or the plan finds
   * an error, `validate` gives the diagnostics to report.
   */
  validateBeforePlan(validateInstance: Validator<DesiredInstance>): Promise<Diagnostic[]> {
    return validate(this.graph, this.environment, validateInstance, undefined, coveredByPlan(this.graph.nodes));
  }

  drivePlanning(
    buildGlue: (oracle: ProviderOracle) => PlanGlue,
    options: PlanningOptions = {},
  ): Promise<PlanningResult> {
    return drivePlanning(this.graph, this.environment, buildGlue, options);
  }

  applyOracle(glue: ApplyGlue): ApplyOracle {
    return new ApplyOracle(this.graph, this.environment, glue);
  }
}
