/** Creates, updates, reads or checks one declared instance. */
import { identical } from '../../language/values/equality';
import { isWhollyKnown, type Value } from '../../language/values/value';
import { stateDependencies } from '../eval/dependencies';
import type { DesiredInstance } from '../eval/glue';
import { readOrWarn } from '../plan/data';
import { planCreation, planUpdate, type Difference } from '../plan/difference';
import { shownId } from '../plan/events';
import { unplannedValue } from '../plan/managed';
import { contradiction, unknownAsNull } from '../plan/objects/compatible';
import { withEmptyBlocks, withoutWriteOnly } from '../plan/objects/proposed';
import { place } from '../plan/objects/valid-plan';
import type { ResourceChange } from '../plan/plan';
import { encodeObject, identityOf } from '../plan/stored-objects';
import type { Subject } from '../plan/subject';
import type { Answer, Changed, RemoteObject } from '../providers/provider';
import type { ApplyContext } from './context';
import { provision } from './provision';

export async function converge(
  context: ApplyContext,
  subject: Subject,
  desired: DesiredInstance,
  change: ResourceChange,
): Promise<void> {
  if (change.importing) {
    const { id } = change.importing;
    const progress = { operation: 'import', id: id?.kind === 'string' ? id.value : undefined } as const;
    subject.report({ kind: 'start', ...progress });
    subject.report({ kind: 'complete', ...progress });
  }
  let value: Value | undefined = change.after;
  if (change.action !== 'no-op') {
    if (!isWhollyKnown(desired.config)) {
      subject.fail(
        'Configuration contains unknown value',
        `The arguments of ${subject.name} are still unknown, though all that they depend on is applied.`,
      );
    }
    value = await (change.action === 'read'
      ? read(context, subject, desired)
      : write(context, subject, desired, change));
  }
  if (!value) return;
  const { passed, diagnostics } = await context.oracle.checkPostconditions(subject.address, value);
  context.diagnostics.push(...diagnostics);
  if (!passed) subject.abandon();
  context.outstanding.delete(subject.name);
}

/** There is no value where a check's data source failed, which is no error. */
async function read(context: ApplyContext, subject: Subject, desired: DesiredInstance): Promise<Value | undefined> {
  const reading = await readOrWarn(subject, desired);
  const value = reading?.value ?? unplannedValue(subject, desired);
  context.store(subject.address, encodeObject(subject, { value: unknownAsNull(value) }));
  return reading?.value;
}

async function write(
  context: ApplyContext,
  subject: Subject,
  desired: DesiredInstance,
  change: ResourceChange,
): Promise<Value> {
  const { address } = subject;
  const creates = change.action !== 'update';
  const stored = creates ? undefined : context.state.object(address)!;
  const prior = stored
    ? { value: change.before, private: stored.private, identity: identityOf(subject, stored) }
    : undefined;
  const difference = await planAgain(subject, desired, change, prior);
  const operation = creates ? 'create' : 'update';
  subject.report({ kind: 'start', operation, id: prior && shownId(prior.value) });
  const { object, sound } = await carryOut(subject, prior, difference);
  const provisions = creates && desired.resource.config.provisioners.some(({ when }) => when === 'create');
  const keep = (result: RemoteObject, tainted: boolean): void => {
    const relations = {
      dependencies: stateDependencies(desired.resource.node),
      createBeforeDestroy: change.createBeforeDestroy,
    };
    // A failed update may have changed nothing, so the object may still depend on what it did before.
    context.store(
      address,
      encodeObject(subject, result, { ...stored, ...(sound || creates ? relations : undefined), tainted }),
    );
  };
  if (object) {
    const deposed = change.action === 'create-then-delete' ? context.state.depose(address) : undefined;
    if (deposed !== undefined) context.deposedBy.set(change, deposed);
    // A new object counts as tainted until it is provisioned, in case the process dies meanwhile.
    keep(object, creates && (provisions || !sound));
  }
  if (!object || !sound || (provisions && !(await provision(context, subject, 'create', object.value)))) {
    subject.report({ kind: 'errored', operation });
    subject.abandon();
  }
  if (provisions) keep(object, false);
  subject.report({ kind: 'complete', operation, id: shownId(object.value) });
  return object.value;
}

/** Plans with the final arguments, and refuses a result that the reviewed plan did not allow for. */
async function planAgain(
  subject: Subject,
  desired: DesiredInstance,
  change: ResourceChange,
  prior: RemoteObject | undefined,
): Promise<Difference> {
  subject.accept(
    await subject.provider.validateResource('managed', subject.address.type, subject.bare(desired.config)),
  );
  const difference = await (prior ? planUpdate(subject, desired, prior) : planCreation(subject, desired));
  const refuse = (fault: string): never =>
    subject.fail(
      'Provider produced inconsistent final plan',
      `With its final arguments, ${fault}, so it was left alone. Either an input such as a file changed after the plan was made, or the provider is at fault. Plan again.`,
    );
  if (difference.action === 'replace') refuse(`${subject.name} would be replaced, though an update was planned`);
  const path = contradiction(change.after, difference.planned.value);
  if (path) refuse(`${subject.name} differs from its plan at ${place(path)}`);
  return difference;
}

/** `object` is what now exists, if the provider says that anything does. `sound` is whether all went as planned. */
async function carryOut(
  subject: Subject,
  prior: RemoteObject | undefined,
  { planned, config }: Difference,
): Promise<{ object?: RemoteObject; sound: boolean }> {
  // Nothing is left to do, or only the sensitivity changes, which is no concern of the provider's.
  if (prior && identical(prior.value, planned.value))
    return { object: { ...prior, value: planned.value }, sound: true };
  const answer = await subject.provider.applyChange({
    ...subject.request,
    prior: subject.bare(prior?.value ?? subject.absent),
    config,
    planned: { ...planned, value: subject.bare(planned.value) },
  });
  const succeeded = subject.note(answer.diagnostics);
  const block = subject.schema?.block;
  const returned = answer.object?.value ?? subject.absent;
  const value = block ? withoutWriteOnly(block, withEmptyBlocks(block, returned)) : returned;
  const sound = succeeded && (await subject.attempt(() => checkResult(subject, planned.value, value, answer))) === true;
  if (value.kind === 'null' || value.kind === 'unknown') return { sound: false };
  return { object: { ...answer.object, value: subject.marked(unknownAsNull(value), planned.value) }, sound };
}

function checkResult(subject: Subject, planned: Value, actual: Value, { legacyTypeSystem }: Answer<Changed>): true {
  if (actual.kind === 'null')
    subject.blame('Provider produced inconsistent result after apply', 'the change left no object');
  if (!isWhollyKnown(actual))
    subject.blame(
      'Provider returned invalid result object after apply',
      'some values were still unknown after the change',
    );
  const path = legacyTypeSystem ? undefined : contradiction(planned, actual);
  if (path)
    subject.blame(
      'Provider produced inconsistent result after apply',
      `the result differs from the plan at ${place(path)}`,
    );
  return true;
}
