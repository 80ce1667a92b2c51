import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { StateStore } from './backends/backend';
import { ErroredState } from './errored-state';
import { failingAs, fault, reasonOf } from './fault';
import { parseState, type StateFile } from './format/read';
import { serializeBody, serializeHead } from './format/write';
import { acquireLock, type LockOptions } from './locking';
import { State } from './state';

/** While changes keep coming, writing takes a third of the time at most, however large the state. */
const PAUSE_PER_WRITE_TIME = 2;
const LONGEST_PAUSE_MS = 2000;

/** A state to work on. */
export interface StateHandle {
  readonly store: StateStore;
  /** Where `errored.tfstate` goes. */
  readonly dir: string;
  /** That file's name without its suffix, where several states share the directory. */
  readonly erroredName?: string;
  readonly now: () => number;
  /** Called when the work is over. */
  readonly close?: () => Promise<void>;
}

/** A state as it was read, and the way to write it. `lineage` is empty until there is a state. */
export class StateSession implements StateFile {
  readonly state: State;
  lineage = '';
  serial = 0;
  /** Whether the store held a state. */
  readonly existed: boolean;
  private readonly errored: ErroredState;
  /** What the store holds, if that is known. */
  private storedText: string | undefined;
  private next: { state: State; readonly written: Promise<void> } | undefined;
  private idle: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly handle: StateHandle,
    text: string,
  ) {
    this.existed = text !== '';
    const file = this.existed ? parseState(text, handle.store.name) : undefined;
    this.state = file?.state ?? new State();
    this.lineage = file?.lineage ?? '';
    this.serial = file?.serial ?? 0;
    this.storedText = handle.store.diverted ? undefined : text;
    this.errored = new ErroredState(handle.dir, handle.erroredName);
  }

  /**
   * Resolves once `state`, as it is now or later, is durable. Calls made during a write share the next one.
   * If the write fails, the state is kept in `errored.tfstate` and the rejection says so.
   */
  save(state: State): Promise<void> {
    if (this.next) {
      this.next.state = state;
      return this.next.written;
    }
    let started = 0;
    const written = this.idle
      .then(() => nextTurn())
      .then(() => {
        const latest = this.next!.state;
        this.next = undefined;
        started = performance.now();
        return this.write(latest);
      });
    this.next = { state, written };
    this.idle = written.catch(() => undefined).then(() => this.pauseAfter(performance.now() - started));
    return written;
  }

  /** Stores a state from elsewhere, under its own lineage. Its serial rises by one if its content is new here. */
  async replaceWith({ state, lineage, serial }: StateFile): Promise<void> {
    const sameContent = serializeBody(state) === serializeBody(this.state);
    if (this.existed && sameContent && lineage === this.lineage && serial === this.serial) return;
    this.lineage = lineage;
    this.serial = sameContent ? serial - 1 : serial;
    this.storedText = undefined;
    await this.save(state);
  }

  /** Waits until no write is under way. */
  async settle(): Promise<void> {
    await this.idle;
  }

  private async pauseAfter(writeTime: number): Promise<void> {
    if (this.next) await sleep(Math.min(writeTime * PAUSE_PER_WRITE_TIME, LONGEST_PAUSE_MS));
  }

  private async write(state: State): Promise<void> {
    const { store } = this.handle;
    const body = serializeBody(state);
    if (this.storedText?.endsWith(body)) return;
    this.lineage ||= randomUUID();
    const text = serializeHead(this.lineage, ++this.serial) + body;
    const content = Buffer.from(text);
    this.storedText = undefined;
    try {
      await store.write(content);
    } catch (cause) {
      const advice = await this.errored.keep(content);
      throw fault('Failed to save state', `Writing ${store.name} failed: ${reasonOf(cause)}\n\n${advice}`);
    }
    this.storedText = text;
    await this.errored.discard();
  }
}

/** Locks and reads a state, runs `work`, and then, whatever happened, unlocks and closes it. */
export async function withState<T>(
  handle: StateHandle,
  options: LockOptions,
  work: (session: StateSession) => T | Promise<T>,
): Promise<T> {
  try {
    if (options.lock === false) return await readAndRun(handle, work);
    const release = await acquireLock(handle.store, options, handle.now);
    const result = await readAndRun(handle, work).catch(async (cause: unknown) => {
      await release().catch(() => undefined); // The first fault says more.
      throw cause;
    });
    await release();
    return result;
  } finally {
    await handle.close?.();
  }
}

async function readAndRun<T>(handle: StateHandle, work: (session: StateSession) => T | Promise<T>): Promise<T> {
  const { store } = handle;
  const text = await failingAs('Failed to load state', store.name, async () => (await store.read())?.toString());
  const session = new StateSession(handle, text ?? '');
  try {
    return await work(session);
  } finally {
    await session.settle();
  }
}
