/** Values that stand under a secret's name and are plainly something else. */
import type { Json } from '../../runtime/plan/json-plan';
import { nameWords } from './secret-names';
import { isList } from './values';

const WORD = /^(?:(?:[A-Z]{1,12}|[A-Z]?[a-z]{1,15}(?:[A-Z][a-z]{2,15}){0,5})\d{0,2}|\d{0,4})$/;

/** Whether a person would have made the text up, as `orders.created`, and not a generator of keys. */
export function readsAsWords(text: string): boolean {
  return text.length <= 200 && text.split(/[\s._/:*#~-]/).every((word) => WORD.test(word));
}

/** Names that are a secret to one service and a label to another: PagerDuty's `routing_key`, and RabbitMQ's. */
const AMBIGUOUS_NAME =
  /(?:^|_)(?:(?:routing|primary|secondary|storage|session)_?keys?|(?:creation|idempotency|next|page)_?token)$/;

/** `Bearer`, or a way to authorize such as `AWS_IAM`. */
const AUTHORIZATION_KIND = /^(?:[Bb]earer|Basic|[Tt]oken|[A-Z]{3,10}(?:_[A-Z]{2,10})*)$/;
const TIME_UNIT = /^(?:seconds|minutes|hours|days)$/;
/** A file, or a parameter in a store, that holds the secret. */
const PATH = /^(?:~|\.{1,2})?(?:\/[\w.-]+){2,}$|^[\w./-]+\.(?:json|pem|ya?ml)$/;

export function isEverydayValue(name: string, value: Json | undefined): boolean {
  const words = nameWords(name);
  if (isList(value)) {
    // A list of `secrets` names them.
    const listsNames = /(?:^|_)secrets$/.test(words) || AMBIGUOUS_NAME.test(words);
    return listsNames && value.every((item) => typeof item === 'string' && readsAsWords(item));
  }
  if (typeof value !== 'string') return false;
  if (words.endsWith('authorization')) return AUTHORIZATION_KIND.test(value);
  return TIME_UNIT.test(value) || ((AMBIGUOUS_NAME.test(words) || PATH.test(value)) && readsAsWords(value));
}

/** A term with no literal in it but keys, as `${jsondecode(data.a.b.text)["password"]}`, only says where a value is. */
export function isReference(value: string): boolean {
  return /^\$\{[A-Za-z_.()[\], -]+\}$/.test(value.replace(/\[(?:"[^"]*"|[\d*]+)\]|(?<=[A-Za-z_])\d+/g, ''));
}
