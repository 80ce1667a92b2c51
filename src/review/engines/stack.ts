/** The native engine for a stack. A request's workspace names the deployment. */
import { hasErrors, type Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../language/diagnostics-json';
import { formatInstant } from '../../language/functions/impure';
import { planToJson } from '../../runtime/plan/to-json';
import { parseComponentAddress } from '../../runtime/stacks/addresses';
import { applyStack } from '../../runtime/stacks/applier';
import type { Deployment } from '../../runtime/stacks/config/stack';
import { initStack } from '../../runtime/stacks/init';
import { chooseDeployment, openStack, type OpenStack } from '../../runtime/stacks/operations';
import type { StackPlan } from '../../runtime/stacks/plan';
import { planStack } from '../../runtime/stacks/planner';
import { withDeploymentState, type DeploymentState } from '../../runtime/stacks/state/deployment-state';
import { deferredChanges, wholePlan } from '../../runtime/stacks/whole-plan';
import { fault } from '../../runtime/state/fault';
import { moveInState } from '../../runtime/state/move';
import type { Engine, EngineRequest, RunResult, SavedPlan } from './engine';
import { backendSettings, faultOf, installErrors, LOCK_TIMEOUT_MS, loggedApply, siteOf } from './native';
import { splitComponent } from '../addresses';
import { collectSecrets } from '../plans/known-secrets';
import { redactDiagnostic, secretMasker } from '../plans/redact';
import type { Move } from '../result';
import { componentOrder } from '../preview/stacks/order';

export const stackEngine: Engine = {
  plan: (request) =>
    new StackRun(request).plan().catch((failure: unknown) => ({ plan: null, diagnostics: faultOf(failure) })),
  moveState: (request, move, dryRun) =>
    new StackRun(request)
      .moveState(move, dryRun)
      .catch((failure: unknown) => ({ log: [], diagnostics: faultOf(failure) })),
};

interface Opened {
  readonly stack: OpenStack;
  readonly deployment: Deployment;
}

class StackRun {
  /** The identity tokens that were given out. A provider may repeat one in an error. */
  private readonly tokens: string[] = [];

  constructor(private readonly request: EngineRequest) {}

  async plan(): Promise<SavedPlan> {
    const { signal } = this.request;
    const { opened, diagnostics: loading } = await this.open();
    if (!opened) return { plan: null, diagnostics: this.masked(loading.map(toJsonDiagnostic)) };
    const { plan, diagnostics: planning } = await this.withState(opened, 'plan', (stored) =>
      planStack(opened.stack, opened.deployment, stored, { signal }),
    );
    const diagnostics = this.masked([...loading, ...planning].map(toJsonDiagnostic));
    if (!plan) return { plan: null, diagnostics };
    const instances = plan.components.map((component) => ({
      path: component.path,
      requires: component.needs,
      changed: component.applyable || deferredChanges(component).length > 0,
    }));
    return {
      plan: { ...planToJson(wholePlan(plan)), timestamp: formatInstant(plan.time) },
      diagnostics,
      components: componentOrder(instances),
      apply: (onLine) => this.apply(opened, plan, onLine),
    };
  }

  async moveState(move: Move, dryRun: boolean): Promise<RunResult> {
    const [[component, from], [other, to]] = [splitComponent(move.from), splitComponent(move.to)];
    const path = parseComponentAddress(component);
    if (!path || other !== component) {
      throw fault('Invalid target address', 'In a stack, both addresses must begin with the same component instance.');
    }
    const { opened, diagnostics } = await this.open();
    if (!opened) return { diagnostics: diagnostics.map(toJsonDiagnostic), log: [] };
    const log = await this.withState(opened, 'state-mv', (stored) =>
      stored.withComponent(path, 'change', async (session) => {
        const lines = moveInState(session.state, { from, to, dryRun });
        if (!dryRun) await session.save(session.state);
        return lines;
      }),
    );
    return { diagnostics: [], log };
  }

  private async apply(opened: Opened, plan: StackPlan, onLine: (line: string) => void): Promise<RunResult> {
    const mask = (line: string): string => secretMasker(null, this.tokens)(line);
    const { diagnostics, log } = await loggedApply(
      this.request,
      (line) => onLine(mask(line)),
      (controls, note) =>
        this.withState(opened, 'apply', (stored) =>
          applyStack(
            opened.stack,
            opened.deployment,
            { plan, stored },
            { ...controls, onComponent: (address, status) => note(`${address}: ${status}`) },
          ),
        ),
    );
    return { diagnostics: this.masked(diagnostics), log: log.map(mask) };
  }

  private async open(): Promise<{ opened?: Opened; diagnostics: readonly Diagnostic[] }> {
    const { idToken, signal, pluginCache, workspace } = this.request;
    const remembered = async (audience: string): Promise<string> => {
      const token = await idToken!(audience);
      this.tokens.push(token);
      return token;
    };
    const site = { ...siteOf(this.request), idToken: idToken && remembered };
    const installing = installErrors(this.request, await initStack(site, { signal, pluginCache }));
    if (installing.length > 0) return { diagnostics: installing };
    const stack = await openStack(site);
    const { diagnostics } = stack.loaded;
    if (hasErrors(diagnostics)) return { diagnostics };
    return { opened: { stack, deployment: chooseDeployment(stack.loaded, workspace) }, diagnostics };
  }

  private withState<T>(
    { stack, deployment }: Opened,
    operation: string,
    work: (stored: DeploymentState) => Promise<T>,
  ): Promise<T> {
    const { request } = this;
    const options = {
      operation,
      signal: request.signal,
      lockTimeout: LOCK_TIMEOUT_MS,
      backendConfig: backendSettings(request),
    };
    return withDeploymentState(stack.site, deployment, options, work);
  }

  private masked(diagnostics: readonly JsonDiagnostic[]): JsonDiagnostic[] {
    const known = collectSecrets(null, this.tokens);
    return diagnostics.map((diagnostic) => redactDiagnostic(diagnostic, known));
  }
}
