/** Names that suggest a secret. The digest depends on these patterns: refine them in `reportRules`, not here. */

/** Matches the end of a name whose words are joined by underscores. What follows a word decides: `password_length`. */
const SECRET_NAME = new RegExp(
  '(?:password|passwd|passphrase|secret|token|apikey|credential|' +
    '(?:^|_)(?:pass|pwd|psk|pat|authorization|connection_string|conn_str|dockerconfigjson|kube_?config|webhook_url)|' +
    '(?:^|_)(?:api|app|application|access|account|admin|auth|client|encryption|hmac|integration|licen[cs]e|master|' +
    'primary|secondary|private|routing|secret|session|shared|preshared|signing|storage|subscription)_?key)' +
    's?(?:_(?:\\d+|b64|base64|base|binary|data|hash|json|openssh|pem|pkcs8|plain|plaintext|raw|string|text|value|wo))*$',
);

/** Settings about a secret, and words that only end like one. */
const HARMLESS_NAME =
  /^(?:allow|automount|create|enable|generate|has|is|manage|require|rotate|use)_|^(?:http_tokens|proxy_pass)$|(?:image_pull|existing)_secrets?$/;

/** Values that say where a secret is, or whether there is one. */
const HARMLESS_VALUE = new RegExp(
  '^(?:|true|false|null|none|yes|no|required|optional|enabled|disabled|arn:[\\w-]+:\\S+|' +
    'projects/[^/\\s]+/(?:secrets|locations)/\\S+|/subscriptions/\\S+|@Microsoft\\.KeyVault\\(.*\\)|' +
    '\\{\\{[^{}]*\\}\\}|\\$[A-Z_]+|\\$\\{[\\w.*-]+(?:\\[(?:"[^"]*"|[\\d*]+)\\][\\w.-]*)*\\})$',
  'i',
);

const LONGEST_NAME = 200;

/** The name in lower case, with underscores between its words. */
export function nameWords(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/[^a-z\d]+/gi, '_')
    .toLowerCase();
}

export function isSecretName(name: string): boolean {
  if (name.length > LONGEST_NAME || !/pas|pwd|psk|pat|secret|token|key|cred|auth|conn|config|webhook/i.test(name)) {
    return false;
  }
  const words = nameWords(name);
  return SECRET_NAME.test(words.replace(/(?<=[a-z]{3})\d$/, '')) && !HARMLESS_NAME.test(words);
}

/** Whether a value under a secret's name could be that secret. A plain reference in a preview is not. */
export function couldBeSecret(value: string): boolean {
  return !HARMLESS_VALUE.test(value);
}

/** Keys whose value names the one under `value`, as in a container's environment. */
export const NAME_KEY = /^(?:name|key|parameter_?(?:key|name))$/i;
export const VALUE_KEY = /^(?:parameter_?)?value$/i;

/** Keys that describe a secret when they are inside something that is named as one: `secret { name = "db" }`. */
export const DESCRIPTIVE_KEY =
  /^(?:key|type|version|path|namespace|mode|source|provider|description|region|identity)$|(?:name|arn|_id|ref|from|path|mode|type)$/i;
