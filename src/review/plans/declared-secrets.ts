/** Values that a resource's own type or arguments call secret. A preview has no provider to mark them. */
import type { Json, JsonFlags, JsonResourceChange } from '../../runtime/plan/json-plan';
import { isObject } from './values';

/** `local_sensitive_file`, `aws_secretsmanager_secret_version`, `vault_kv_secret_v2`. */
const SECRET_TYPE = /_sensitive(?:_|$)|_secret(?:_v\d+|_version)?$/;
const CONTENT = {
  content: true,
  content_base64: true,
  secret_string: true,
  secret_binary: true,
  secret_data: true,
  string_data: true,
  string_value: true,
  encrypted_value: true,
  payload: true,
};

/** `sensitive_content`, `secure_environment_variables`, and write-only arguments. */
const SECRET_ARGUMENT =
  /^(?:sensitive_(?!fields$|attributes$|values$|data_|information_)\w+|secure_(?:environment_variables|json_data\w*|value)|protected_settings|\w+_wo)$/;

export function declaredMarks({ type, change }: JsonResourceChange): JsonFlags[] {
  const names = [change.before, change.after].flatMap((side) => (isObject(side) ? Object.keys(side) : []));
  const secret = names.filter((name) => SECRET_ARGUMENT.test(name));
  return [Object.fromEntries(secret.map((name) => [name, true])), SECRET_TYPE.test(type) && CONTENT];
}

const VALUE_ARGUMENT = /^(?:value|text|content|default_?value)$/i;
const SECRET_FLAGS = [
  ...['sensitive', 'is_sensitive', 'secret', 'is_secret', 'isSecret', 'secure', 'secured'],
  ...['masked', 'hidden', 'encrypted', 'write_only'],
];
const SECRET_KIND = /^(?:secure_?string|secret(?:_text)?|sensitive|encrypted|password)$/i;

/** Whether the argument is named as one for secrets, or is the value beside a flag such as `sensitive = true`. */
export function declaresSecret(object: { readonly [key: string]: Json }, key: string): boolean {
  if (key === 'set_sensitive' || SECRET_ARGUMENT.test(key)) return true;
  if (!VALUE_ARGUMENT.test(key)) return false;
  const { type } = object;
  return SECRET_FLAGS.some((flag) => mayBeTrue(object[flag])) || (typeof type === 'string' && SECRET_KIND.test(type));
}

function mayBeTrue(flag: Json | undefined): boolean {
  return flag === true || flag === 'true' || (typeof flag === 'string' && flag.startsWith('${'));
}
