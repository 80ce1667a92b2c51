/** Messages for another thread or process that may hold exact numbers. */
import { ExactNumber } from './json-text';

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
