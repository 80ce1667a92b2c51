/** Progress events in words, with the time that each operation has taken. */
import { formatInstance } from '../addresses/addresses';
import type { Operation, ProgressEvent } from '../plan/events';

const WORDS: Readonly<Record<Operation, readonly [start: string, noun: string]>> = {
  refresh: ['Refreshing state', 'Refresh'],
  import: ['Importing', 'Import'],
  create: ['Creating', 'Creation'],
  read: ['Reading', 'Read'],
  update: ['Modifying', 'Modifications'],
  delete: ['Destroying', 'Destruction'],
  open: ['Opening', 'Opening'],
  close: ['Closing', 'Closing'],
};

const REMINDER_MS = 10_000;

export interface ProgressLine {
  readonly event: ProgressEvent;
  readonly text: string;
  readonly elapsedSeconds: number;
  /** The event is the start of an operation that is still running. */
  readonly isReminder?: boolean;
}

export interface Tally {
  add: number;
  change: number;
  remove: number;
  import: number;
}

const COUNTED_AS: Partial<Record<Operation, keyof Tally>> = {
  create: 'add',
  update: 'change',
  delete: 'remove',
  import: 'import',
};

/** Call `end` when the work is over. */
export class ProgressTracker {
  /** The operations that are complete. */
  readonly tally: Tally = { add: 0, change: 0, remove: 0, import: 0 };
  private readonly running = new Map<string, { event: ProgressEvent; since: number }>();
  private readonly timer = setInterval(() => this.remind(), REMINDER_MS).unref();

  constructor(
    private readonly now: () => number,
    private readonly write: (line: ProgressLine) => void,
  ) {}

  readonly onProgress = (event: ProgressEvent): void => {
    const name = nameOf(event);
    if (event.kind === 'start') this.running.set(name, { event, since: this.now() });
    const elapsedSeconds = this.secondsSince(this.running.get(name)?.since);
    if (event.kind === 'complete' || event.kind === 'errored') this.running.delete(name);
    const counted = event.kind === 'complete' && COUNTED_AS[event.operation];
    if (counted) this.tally[counted]++;
    this.write({ event, text: name + phrase(event, elapsedSeconds), elapsedSeconds });
  };

  end(): void {
    clearInterval(this.timer);
  }

  private secondsSince(since: number | undefined): number {
    return since === undefined ? 0 : Math.round((this.now() - since) / 1000);
  }

  private remind(): void {
    for (const [name, { event, since }] of this.running) {
      const elapsedSeconds = this.secondsSince(since);
      if (event.kind !== 'start' || elapsedSeconds * 1000 < REMINDER_MS) continue;
      const text = `${name}: Still ${WORDS[event.operation][0].toLowerCase()}... [${duration(elapsedSeconds)} elapsed]`;
      this.write({ event, text, elapsedSeconds, isReminder: true });
    }
  }
}

function nameOf({ address, deposed }: ProgressEvent): string {
  return formatInstance(address) + (deposed ? ` (deposed object ${deposed})` : '');
}

function duration(seconds: number): string {
  return seconds < 60 ? `${seconds}s` : `${Math.floor(seconds / 60)}m${seconds % 60}s`;
}

function phrase(event: ProgressEvent, seconds: number): string {
  if ('operation' in event) {
    const [start, noun] = WORDS[event.operation];
    const id = event.id === undefined ? '' : ` [id=${event.id}]`;
    return event.kind === 'start' ? `: ${start}...${id}` : `: ${noun} ${event.kind} after ${duration(seconds)}${id}`;
  }
  if (event.kind === 'provision-start') return `: Provisioning with '${event.provisioner}'...`;
  if (event.kind === 'provision-output') return ` (${event.provisioner}): ${event.line}`;
  return ` (${event.provisioner}): Provisioning ${event.kind === 'provision-complete' ? 'complete' : 'errored'}`;
}

/** Whether people are shown the line. The rest would only repeat what the next line says. */
export function isWorthShowing({ event }: ProgressLine): boolean {
  if (event.kind === 'complete') return event.operation !== 'refresh';
  return event.kind !== 'provision-complete' && event.kind !== 'provision-errored';
}

export function applySummary({ add, change, remove, import: imported }: Tally, destroying: boolean): string {
  if (destroying) return `Destroy complete! Resources: ${remove} destroyed.`;
  return `Apply complete! Resources: ${imported > 0 ? `${imported} imported, ` : ''}${add} added, ${change} changed, ${remove} destroyed.`;
}
