/** Brings what the state says of a managed object up to date, or adopts an object that it lacks. */
import { identical } from '../../language/values/equality';
import type { ImportRequest } from '../eval/glue';
import type { DeferralReason, RemoteObject } from '../providers/provider';
import type { StateObject } from '../state/records';
import type { PlanContext } from './context';
import { shownId } from './events';
import { decodeObject, encodeObject, settled } from './stored-objects';
import type { Subject } from './subject';

export interface Prior {
  /** Absent if there is none, or it has gone. */
  readonly object?: RemoteObject;
  readonly deferred?: DeferralReason;
}

/** Writes the result to the plan's state, and notes any drift. `read: false` only decodes. */
export async function refreshObject(
  context: PlanContext,
  subject: Subject,
  stored: StateObject,
  read = true,
): Promise<Prior> {
  const { address, deposed } = subject.options;
  const previous = context.previousAddress(address);
  const known = await decodeObject(subject, stored, previous?.type);
  const prior =
    read && context.request.refresh !== false ? await readObject(context, subject, known) : { object: known };
  const { object } = prior;
  context.state.setObject(address, object && encodeObject(subject, object, stored), deposed);
  const same = object !== undefined && (object.value === known.value || identical(object.value, known.value));
  if (deposed === undefined && (!same || (previous && context.mode === 'refresh-only'))) {
    const action = same ? 'no-op' : object ? 'update' : 'delete';
    context.ledger.drift.push({
      ...context.changeOf(subject),
      action,
      before: known.value,
      after: object?.value ?? subject.absent,
    });
  }
  return prior;
}

async function readObject(context: PlanContext, subject: Subject, known: RemoteObject): Promise<Prior> {
  const id = shownId(known.value);
  subject.report({ kind: 'start', operation: 'refresh', id });
  const prior = { ...known, value: subject.bare(known.value) };
  const { object, deferred } = subject.accept(await subject.provider.read({ ...subject.request, prior }));
  subject.report({ kind: 'complete', operation: 'refresh', id });
  if (deferred || object === prior) return { object: known, deferred };
  const found = settled(subject, object, context.request.symbolic);
  return found.value.kind === 'null' ? {} : { object: { ...found, value: subject.marked(found.value, known.value) } };
}

export async function importObject(
  context: PlanContext,
  subject: Subject,
  { id, identity }: Pick<ImportRequest, 'id' | 'identity'>,
): Promise<Prior> {
  const text = id?.kind === 'string' ? id.value : undefined;
  subject.report({ kind: 'start', operation: 'import', id: text });
  const request = { ...subject.request, id: text, identity: identity && subject.bare(identity) };
  const { objects = [], deferred } = subject.accept(await subject.provider.importResource(request));
  if (deferred) return { deferred };
  if (objects.length > 1) {
    subject.fail(
      'Multiple import states not supported',
      `The provider found ${objects.length} objects to import as ${subject.name}.`,
    );
  }
  const imported = objects[0] && settled(subject, objects[0], context.request.symbolic);
  const prior: Prior =
    imported && imported.value.kind !== 'null'
      ? await readObject(context, subject, { ...imported, value: subject.markedAt(imported.value, []) })
      : {};
  if (!prior.object) {
    subject.fail(
      'Cannot import non-existent remote object',
      `The provider found nothing to import as ${subject.name}. Check the import block, and the provider's region or account.`,
    );
  }
  return prior;
}
