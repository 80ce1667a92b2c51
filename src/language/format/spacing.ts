/** Whether a space goes between two tokens of a line. */
import type { Token } from './tokens';

/** A minus sign that follows one of these negates. */
const BEFORE_OPERAND = new Set('( [ { = : , ? + - * / % == != < <= > >= && || !'.split(' '));

/** `previous` is the token before `left`, if the line has one. */
export function isSpaced(previous: Token | undefined, left: Token, right: Token): boolean {
  if (left.joinsAfter || right.joinsBefore) return false;
  if (left.kind === 'name' && (right.text === '(' || right.text === '::')) return false;
  if (left.text === '::' && right.kind === 'name') return false;
  if (left.text === '.' || right.text === '.' || right.text === ',' || right.text === '...') return false;
  if (left.text === ',') return true;
  // The collection of `for x in [...]` is no index.
  if (left.text === 'in' && previous?.kind === 'name') return true;
  if (right.text === '[' && (left.kind === 'name' || left.kind === 'number' || left.kind === 'close')) return false;
  if (left.text === '-') return previous !== undefined && !BEFORE_OPERAND.has(previous.text);

  const [opensBraces, closesBraces] = [left.text === '{', isClosingBrace(right)];
  if (opensBraces || closesBraces) return !(opensBraces && closesBraces);
  // Braces are kept apart from those of an interpolation: `${ { a = 1 } }`.
  if ((left.joinsBefore && right.text === '{') || (isClosingBrace(left) && right.kind === 'close' && right.joinsAfter))
    return true;
  return left.kind !== 'open' && right.kind !== 'close' && left.text !== '!';
}

function isClosingBrace({ text, joinsAfter }: Token): boolean {
  return text === '}' && !joinsAfter;
}
