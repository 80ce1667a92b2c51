import { DiagnosticError, type Diagnostic } from '../../language/diagnostics';
import type { ProgressEvent } from '../plan/events';
import type { State } from '../state/state';
import type { ApplyRequest } from './request';

/**
 * Saves the state and passes on events. Work does not wait for a save, but events do: they keep their order, and
 * each is given only once the changes that came before it are durable.
 */
export class Journal {
  /** Why the latest save failed, if it did. */
  private fault: Diagnostic | undefined;
  private hasFailed = false;
  private lastSave: Promise<void> | undefined;
  private tail: Promise<void> = Promise.resolve();

  constructor(
    private readonly request: Pick<ApplyRequest, 'save' | 'onProgress'>,
    readonly state: State,
  ) {}

  /** A save has failed, so no more work should start. */
  get isBroken(): boolean {
    return this.hasFailed;
  }

  stateChanged(): void {
    const saved = this.request.save(this.state);
    if (saved === this.lastSave) return;
    this.lastSave = saved;
    const outcome = saved.then(
      () => undefined,
      (failure: unknown) => {
        this.hasFailed = true;
        return failure;
      },
    );
    this.enqueue(async () => {
      const failure = await outcome;
      if (failure instanceof Error && !(failure instanceof DiagnosticError)) throw failure;
      this.fault = (failure as DiagnosticError | undefined)?.diagnostic;
    });
  }

  report(event: ProgressEvent): void {
    this.enqueue(() => {
      if (!this.fault || event.kind !== 'complete') this.request.onProgress?.(event);
    });
  }

  /** Saves once more, and waits for all that is under way. */
  async finish(): Promise<Diagnostic[]> {
    this.stateChanged();
    await this.tail;
    return this.fault ? [this.fault] : [];
  }

  private enqueue(action: () => void | Promise<void>): void {
    this.tail = this.tail.then(action);
    this.tail.catch(() => undefined); // `finish` throws it.
  }
}
