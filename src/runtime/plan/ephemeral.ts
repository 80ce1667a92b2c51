import type { Diagnostic } from '../../language/diagnostics';
import { isWhollyKnown, type Value } from '../../language/values/value';
import type { DesiredInstance } from '../eval/glue';
import type { EphemeralLease } from '../providers/provider';
import { unplannedValue } from './managed';
import type { Subject } from './subject';

interface Lease {
  readonly subject: Subject;
  private: string | undefined;
  timer?: NodeJS.Timeout;
  renewal?: Promise<void>;
}

const LONGEST_TIMER = 2 ** 31 - 1;

/** The ephemeral resources that are open during one plan or apply. */
export class Ephemerals {
  private readonly leases: Lease[] = [];
  private closing = false;

  constructor(private readonly now: () => number) {}

  /** One whose arguments are not yet known stays closed, and its results are unknown. */
  async open(subject: Subject, desired: DesiredInstance, symbolic = false): Promise<Value> {
    if (!symbolic && !isWhollyKnown(desired.config)) return unplannedValue(subject, desired);
    subject.report({ kind: 'start', operation: 'open' });
    const answer = subject.accept(
      await subject.provider.openEphemeral({ ...subject.request, config: subject.bare(desired.config) }),
    );
    if (answer.deferred || !answer.value) return unplannedValue(subject, desired);
    subject.report({ kind: 'complete', operation: 'open' });
    const lease = { subject, private: answer.private };
    this.leases.push(lease);
    this.schedule(lease, answer);
    return subject.marked(answer.value, desired.config);
  }

  /** Closes them in the reverse order of their opening, and gives what went wrong since they were opened. */
  async close(): Promise<Diagnostic[]> {
    this.closing = true;
    const diagnostics: Diagnostic[] = [];
    for (const lease of this.leases.toReversed()) {
      const { subject } = lease;
      clearTimeout(lease.timer);
      await lease.renewal;
      subject.report({ kind: 'start', operation: 'close' });
      const closed = subject.note(
        (await subject.provider.closeEphemeral(subject.address.type, lease.private)).diagnostics,
      );
      subject.report({ kind: closed ? 'complete' : 'errored', operation: 'close' });
      diagnostics.push(...subject.diagnostics);
    }
    return diagnostics;
  }

  private schedule(lease: Lease, { renewAt }: Partial<EphemeralLease>): void {
    if (renewAt === undefined || this.closing) return;
    const delay = Math.min(Math.max(0, renewAt - this.now()), LONGEST_TIMER);
    lease.timer = setTimeout(() => void (lease.renewal = this.renew(lease)), delay);
  }

  private async renew(lease: Lease): Promise<void> {
    const { subject } = lease;
    const answer = await subject.provider.renewEphemeral(subject.address.type, lease.private);
    if (!subject.note(answer.diagnostics)) return;
    lease.private = answer.private ?? lease.private;
    this.schedule(lease, answer);
  }
}
