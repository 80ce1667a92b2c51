/** Deletes or forgets one object. */
import { shownId } from '../plan/events';
import { unknownAsNull } from '../plan/objects/compatible';
import type { ResourceChange } from '../plan/plan';
import { encodeObject, identityOf } from '../plan/stored-objects';
import type { Subject } from '../plan/subject';
import type { ApplyContext } from './context';
import { provision } from './provision';

export async function remove(context: ApplyContext, subject: Subject, change: ResourceChange): Promise<void> {
  const { address, deposed } = subject.options;
  const { action, before } = change;
  const stored = context.state.object(address, deposed)!;
  if (action === 'forget' || action === 'forget-then-create') return context.store(address, undefined, deposed);

  const fail = (): never => {
    subject.report({ kind: 'errored', operation: 'delete' });
    return subject.abandon();
  };
  subject.report({ kind: 'start', operation: 'delete', id: shownId(before) });
  if (deposed === undefined && !stored.tainted && !(await provision(context, subject, 'destroy', before))) fail();
  const { absent } = subject;
  const planned = { value: absent, private: change.private ?? stored.private, identity: identityOf(subject, stored) };
  const { object, diagnostics } = await subject.provider.applyChange({
    ...subject.request,
    prior: subject.bare(before),
    config: absent,
    planned,
  });
  const remains = object !== undefined && object.value.kind !== 'null' && object.value.kind !== 'unknown';
  if (remains) {
    context.store(
      address,
      encodeObject(subject, { ...object, value: subject.marked(unknownAsNull(object.value), before) }, stored),
      deposed,
    );
  }
  if (!subject.note(diagnostics)) fail();
  if (remains)
    subject.blame('Provider returned invalid result object after apply', 'the object was still there after its delete');
  context.store(address, undefined, deposed);
  subject.report({ kind: 'complete', operation: 'delete' });
}
