/** The messages between the App and a worker process. */
import type { LocalReviewerOptions } from '../../github/local-reviewer';
import type { Reviewer, Runner } from '../../github/reviewer';
import { ExactNumber } from '../../language/values/json-text';

/** What a worker can do. It adds the listener that `apply` takes. */
export type Operations = Pick<Reviewer, 'preview' | 'settings' | 'lineage' | 'changedInputs'> &
  Pick<Runner, 'plan' | 'moveState'> & {
    apply(
      ...args: Parameters<Runner['apply']> extends [...infer Data, unknown] ? Data : never
    ): ReturnType<Runner['apply']>;
  };

export type WorkerSetup = Omit<LocalReviewerOptions, 'env' | 'now' | 'secrets' | 'signal' | 'idToken'>;

export interface Call {
  readonly setup: WorkerSetup;
  readonly operation: keyof Operations;
  readonly args: readonly unknown[];
}

export type WorkerRequest = Call | 'interrupt';

export type WorkerAnswer = { readonly progress: string } | { readonly value: unknown } | { readonly failure: string };

/** A structured clone drops an object's class but keeps its identity, so a list of the exact numbers can restore theirs. */
export interface Parcel<Message> {
  readonly message: Message;
  readonly numbers: readonly ExactNumber[];
}

export function pack<Message>(message: Message): Parcel<Message> {
  const numbers: ExactNumber[] = [];
  const pending: unknown[] = [message];
  while (pending.length > 0) {
    const item = pending.pop();
    if (item instanceof ExactNumber) numbers.push(item);
    else if (typeof item === 'object' && item !== null) for (const inner of Object.values(item)) pending.push(inner);
  }
  return { message, numbers };
}

export function unpack<Message>({ message, numbers }: Parcel<Message>): Message {
  for (const number of numbers) Object.setPrototypeOf(number, ExactNumber.prototype);
  return message;
}
