import type { Json } from '../../runtime/plan/json-plan';
import { isTooDeep } from './values';

const MAY_HOLD_LONG_NUMBER = /[:,[]\s*-?(?:[\d.]{16}|[\d.]+[eE][+-]?\d{3})/;

/** `JSON.parse`, but a number that a double would round becomes a string, so that two such numbers still differ. */
export function parseExactJson(text: string): Json {
  return JSON.parse(MAY_HOLD_LONG_NUMBER.test(text) ? quoteInexactNumbers(text) : text) as Json;
}

function quoteInexactNumbers(text: string): string {
  let inString = false;
  return text.replace(/\\.|"|-?\d[\d.eE+-]{4,}/g, (token) => {
    if (token === '"') inString = !inString;
    if (inString || token === '"' || Number.isNaN(Number(token))) return token;
    const mayRound = token.length > 15 || /[eE][+-]?\d{3}/.test(token);
    return mayRound && String(Number(token)) !== token ? `"${token}"` : token;
  });
}

/** The object or array that a string encodes, such as a policy, if it encodes one. */
export function embeddedJson(text: string): Json | undefined {
  if (!/^\s*(?:\{\s*["}]|\[)/.test(text)) return undefined;
  try {
    const value = parseExactJson(text);
    return isTooDeep(value) ? undefined : value;
  } catch {
    return undefined;
  }
}
