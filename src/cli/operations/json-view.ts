/** Terraform's machine-readable output: one JSON event a line. */
import type { Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import { typeToJson, valueToJson } from '../../language/values/json';
import { stringifyJson } from '../../language/values/json-text';
import {
  formatInstance,
  formatKey,
  formatModule,
  formatResourceName,
  type InstanceAddress,
} from '../../runtime/addresses/addresses';
import { formatProviderConfig } from '../../runtime/addresses/provider-address';
import { applySummary, type ProgressLine, type Tally } from '../../runtime/operations/progress';
import type { Operation } from '../../runtime/plan/events';
import { ACTIONS, isReplacement, type ActionReason, type Plan, type ResourceChange } from '../../runtime/plan/plan';
import type { StateOutput } from '../../runtime/state/records';
import { PLANWRIGHT_VERSION, TERRAFORM_VERSION } from '../../runtime/versions';
import type { CliHost } from '../host';
import type { View } from './view';

const REASONS: Partial<Record<ActionReason, string>> = {
  replace_because_tainted: 'tainted',
  replace_because_cannot_update: 'cannot_update',
  replace_by_request: 'requested',
  replace_by_triggers: 'replace_triggered_by',
};

const EVENT_FAMILIES: Partial<Record<Operation, string>> = {
  refresh: 'refresh',
  open: 'ephemeral_op',
  close: 'ephemeral_op',
};

const LARGEST_BATCH = 1 << 16;

export class JsonView implements View {
  private pending = '';
  private timestamp = '';

  constructor(private readonly host: CliHost) {
    this.emit('version', `Planwright ${PLANWRIGHT_VERSION}`, { terraform: TERRAFORM_VERSION, ui: '1.2' });
  }

  diagnostics(diagnostics: readonly Diagnostic[]): void {
    for (const diagnostic of diagnostics) {
      const [label, level] = diagnostic.severity === 'error' ? ['Error', 'error'] : ['Warning', 'warn'];
      this.emit('diagnostic', `${label}: ${diagnostic.title}`, { diagnostic: toJsonDiagnostic(diagnostic) }, level);
    }
  }

  progress({ event, text, elapsedSeconds, isReminder }: ProgressLine): void {
    const subject = {
      resource: resourceJson(event.address),
      provider: formatProviderConfig(event.provider),
      deposed: event.deposed,
    };
    if (!('operation' in event)) {
      const output = event.kind === 'provision-output' ? event.line : undefined;
      const type = output === undefined ? event.kind.replace('-', '_') : 'provision_progress';
      return this.emit(type, text, { hook: { ...subject, provisioner: event.provisioner, output } });
    }
    const { operation, id, kind } = event;
    // Terraform has no event for an import.
    if (operation === 'import') return this.emit('log', text, {});
    const hook = {
      ...subject,
      action: operation === 'refresh' ? undefined : operation,
      id_key: id === undefined ? undefined : 'id',
      id_value: id,
      elapsed_seconds: operation === 'refresh' || (kind === 'start' && !isReminder) ? undefined : elapsedSeconds,
    };
    this.emit(`${EVENT_FAMILIES[operation] ?? 'apply'}_${isReminder ? 'progress' : kind}`, text, { hook });
  }

  announce(type: string, text: string, fields: object): void {
    this.emit(type, text, fields);
  }

  notice(text: string): void {
    this.emit('log', text, {});
  }

  initializing(text: string, code?: string): void {
    this.emit(code ? 'init_output' : 'log', text, { message_code: code });
  }

  loaded({ drift, changes }: Plan): void {
    for (const change of drift) {
      const json = changeJson(change);
      this.emit('resource_drift', `${json.resource.addr}: Drift detected (${json.action})`, { change: json });
    }
    for (const change of changes) {
      const json = changeJson(change);
      if (json.action !== 'noop')
        this.emit('planned_change', `${json.resource.addr}: Plan to ${json.action}`, { change: json });
    }
  }

  planned(plan: Plan): void {
    this.loaded(plan);
    for (const { reason, change } of plan.deferred) {
      this.emit('deferred_change', `${formatInstance(change.address)}: Deferred (${reason})`, {
        change: changeJson(change),
        reason,
      });
    }
    const count = (action: string): number =>
      plan.changes.filter((change) => ACTIONS[change.action].some((part) => part === action)).length;
    const [add, change, remove] = [count('create'), count('update'), count('delete')];
    const imported = plan.changes.filter(({ importing }) => importing).length;
    const text = `Plan: ${imported > 0 ? `${imported} to import, ` : ''}${add} to add, ${change} to change, ${remove} to destroy.`;
    this.emit('change_summary', text, { changes: { add, change, import: imported, remove, operation: 'plan' } });
    const outputs = Array.from(
      plan.outputs,
      ([name, { sensitive, action }]) => [name, { sensitive, action: action.replace('-', '') }] as const,
    );
    if (outputs.length > 0)
      this.emit('outputs', `Outputs: ${outputs.length}`, { outputs: Object.fromEntries(outputs) });
  }

  applied({ mode }: Plan, tally: Tally, outputs: ReadonlyMap<string, StateOutput>): void {
    const destroying = mode === 'destroy';
    this.emit('change_summary', applySummary(tally, destroying), {
      changes: { ...tally, operation: destroying ? 'destroy' : 'apply' },
    });
    if (!destroying) this.outputs(outputs);
  }

  outputs(outputs: ReadonlyMap<string, StateOutput>): void {
    const entries = Array.from(outputs, ([name, { sensitive, value }]) => {
      return [
        name,
        { sensitive, type: typeToJson(value.type), value: sensitive ? undefined : valueToJson(value) },
      ] as const;
    });
    this.emit('outputs', `Outputs: ${outputs.size}`, { outputs: Object.fromEntries(entries) });
  }

  flush(): void {
    if (this.pending !== '') this.host.stdout.write(this.pending);
    this.pending = '';
  }

  /** The events of one turn of the event loop are written together. */
  private emit(type: string, message: string, fields: object, level = 'info'): void {
    if (this.pending === '') {
      this.timestamp = new Date(this.host.now()).toISOString().replace('Z', '000Z');
      setImmediate(() => this.flush());
    }
    const event = {
      '@level': level,
      '@message': message,
      '@module': 'terraform.ui',
      '@timestamp': this.timestamp,
      ...fields,
      type,
    };
    this.pending += `${stringifyJson(event)}\n`;
    if (this.pending.length > LARGEST_BATCH) this.flush();
  }
}

function resourceJson(address: InstanceAddress): { addr: string } & Record<string, unknown> {
  const { type, name, key } = address;
  return {
    addr: formatInstance(address),
    component: address.component,
    module: formatModule(address.module),
    resource: formatResourceName(address) + formatKey(key),
    implied_provider: type.split('_', 1)[0],
    resource_type: type,
    resource_name: name,
    resource_key: typeof key === 'symbol' ? null : (key ?? null),
  };
}

function changeJson(change: ResourceChange): { resource: { addr: string }; action: string } & Record<string, unknown> {
  const { previousAddress, importing, reason } = change;
  return {
    resource: resourceJson(change.address),
    previous_resource: previousAddress && resourceJson(previousAddress),
    provider: formatProviderConfig(change.provider),
    action: actionName(change),
    reason: reason && (REASONS[reason] ?? reason),
    importing: importing && { id: importing.id?.kind === 'string' ? importing.id.value : undefined },
  };
}

function actionName({ action, previousAddress, importing }: ResourceChange): string {
  if (action === 'no-op') return previousAddress ? 'move' : importing ? 'import' : 'noop';
  return isReplacement(action) ? 'replace' : action === 'forget' ? 'remove' : action;
}
