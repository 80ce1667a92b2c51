import type { Diagnostic } from '../../language/diagnostics';
import type { Evaluator } from '../eval/evaluator';
import type { Plan } from '../plan/plan';
import type { RunControls } from '../plan/request';
import type { Providers } from '../providers/pool';
import type { ProvisionerRequest } from '../provisioners/provisioner';
import type { State } from '../state/state';

/** Runs one provisioner, or refuses to. */
export type Provision = (
  type: string,
  request: Pick<ProvisionerRequest, 'config' | 'connection' | 'output' | 'confidential'>,
) => Promise<Diagnostic[]>;

export interface ApplyRequest extends RunControls {
  readonly plan: Plan;
  /** Of the configuration and the variables that the plan was made with. */
  readonly evaluator: Evaluator;
  readonly providers: Providers;
  /** Called after every change. Resolves once the state is durable, and rejects with a `DiagnosticError`. */
  readonly save: (state: State) => Promise<void>;
  readonly provision: Provision;
}
