/** Reads a data source during the plan, or plans to read it during the apply. */
import { withSeverity } from '../../language/diagnostics';
import { isWhollyKnown, type Value } from '../../language/values/value';
import { formatDeclaration } from '../addresses/addresses';
import type { DesiredInstance } from '../eval/glue';
import type { DeferralReason } from '../providers/provider';
import type { PlanContext } from './context';
import { shownId } from './events';
import { unplannedValue } from './managed';
import type { ActionReason } from './plan';
import { encodeObject, settled } from './stored-objects';
import type { Subject } from './subject';

export async function planData(context: PlanContext, subject: Subject, desired: DesiredInstance): Promise<Value> {
  const { state, ledger, request } = context;
  const { address, resource } = desired;
  let deferral = context.deferralOf(desired);
  let reason = postponement(context, desired);
  let value: Value | undefined;
  if (request.symbolic || !(reason || deferral)) {
    const read = await readOrWarn(subject, desired, request.symbolic ? reason !== undefined : undefined);
    value = read?.value;
    deferral ??= read?.deferred;
  }
  const current = value && !reason && (!deferral || request.symbolic) ? encodeObject(subject, { value }) : undefined;
  if (current || !deferral) state.setObject(address, current);
  if (resource.inCheck) reason ??= 'read_because_check_nested';
  const after = value ?? unplannedValue(subject, desired);
  if (context.mode === 'normal' && (reason || (deferral && !request.symbolic))) {
    ledger.record({ ...context.changeOf(subject), action: 'read', reason, before: subject.absent, after }, deferral);
  }
  return after;
}

function postponement(context: PlanContext, desired: DesiredInstance): ActionReason | undefined {
  if (!context.request.symbolic && !isWhollyKnown(desired.config)) return 'read_because_config_unknown';
  const { module } = desired.address;
  const pending = desired.resource.awaited().some(({ node, config: { mode, type, name } }) => {
    const neighbour = { module, mode, type, name };
    // Within one module, only the same instance of the module counts.
    if (mode === 'managed' && context.mode === 'normal' && formatDeclaration(neighbour) === node.address) {
      return context.ledger.resourceChanges(neighbour, context.state);
    }
    return context.ledger.declarationChanges(node.address);
  });
  return pending ? 'read_because_dependency_pending' : undefined;
}

interface Reading {
  readonly value?: Value;
  readonly deferred?: DeferralReason;
}

/** A data source inside a `check` block that cannot be read gives warnings and no reading. */
export async function readOrWarn(
  subject: Subject,
  desired: DesiredInstance,
  postponed?: boolean,
): Promise<Reading | undefined> {
  if (!desired.resource.inCheck) return read(subject, desired, postponed);
  const reading = await subject.attempt(() => read(subject, desired, postponed));
  subject.diagnostics.forEach((diagnostic, at) => (subject.diagnostics[at] = withSeverity(diagnostic, 'warning')));
  return reading;
}

/** `postponed` is given only in a symbolic plan. */
async function read(subject: Subject, { config }: DesiredInstance, postponed: boolean | undefined): Promise<Reading> {
  subject.report({ kind: 'start', operation: 'read' });
  const answer = await subject.provider.readData({ ...subject.request, config: subject.bare(config), postponed });
  if (!subject.note(answer.diagnostics)) {
    subject.report({ kind: 'errored', operation: 'read' });
    subject.abandon();
  }
  if (answer.deferred) return { deferred: answer.deferred };
  if (!answer.value || answer.value.kind === 'null')
    subject.blame('Provider produced null object', 'the data source gave no object');
  const value = subject.marked(settled(subject, { value: answer.value }, postponed !== undefined).value, config);
  subject.report({ kind: 'complete', operation: 'read', id: shownId(value) });
  return { value };
}
