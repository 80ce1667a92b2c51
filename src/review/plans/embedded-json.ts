import { parseJson, type Json } from '../../language/values/json-text';

/** The object or array that a string encodes, such as a policy, if it encodes one. */
export function embeddedJson(text: string): Json | undefined {
  if (!/^\s*(?:\{\s*["}]|\[)/.test(text)) return undefined;
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}
