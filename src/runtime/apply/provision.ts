import { error, hasErrors, locate, withSeverity } from '../../language/diagnostics';
import { unmarkDeep } from '../../language/values/marks';
import { deepMarks, isWhollyKnown, type Value } from '../../language/values/value';
import type { ProvisionerCall } from '../eval/glue';
import type { Subject } from '../plan/subject';
import type { ApplyContext } from './context';

/** Runs the object's provisioners for that moment, in order. Tells whether they let the work go on. */
export async function provision(
  context: ApplyContext,
  subject: Subject,
  when: 'create' | 'destroy',
  self: Value,
): Promise<boolean> {
  const { calls, diagnostics } = await context.oracle.provisioners(subject.address, when, self);
  if (!subject.note(diagnostics)) return false;
  for (const call of calls) if (!(await runCall(context, subject, call))) return false;
  return true;
}

async function runCall(context: ApplyContext, subject: Subject, call: ProvisionerCall): Promise<boolean> {
  const { type: provisioner, config, connection, range } = call;
  if (!isWhollyKnown(config) || (provisioner !== 'local-exec' && !isWhollyKnown(connection))) {
    const detail = `This provisioner of ${subject.name} reads a value that is still unknown, so it was not run.`;
    return subject.note([error('Provisioner configuration contains unknown value', detail, range)]);
  }
  subject.report({ kind: 'provision-start', provisioner });
  const found = await context.request.provision(provisioner, {
    config: unmarkDeep(config),
    connection: unmarkDeep(connection),
    confidential: deepMarks(config) !== 0,
    output: (line) => subject.report({ kind: 'provision-output', provisioner, line }),
  });
  subject.report({ kind: hasErrors(found) ? 'provision-errored' : 'provision-complete', provisioner });
  const located = found.map((diagnostic) => locate(diagnostic, range));
  const tolerated = call.continueOnFailure && !context.request.signal?.aborted;
  return subject.note(tolerated ? located.map((diagnostic) => withSeverity(diagnostic, 'warning')) : located);
}
