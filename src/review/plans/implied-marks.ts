import type { Json, JsonFlags, JsonResourceChange } from '../../runtime/plan/json-plan';
import { member } from './values';

/** Resources that exist to store a secret, such as `kubernetes_secret_v1` and `azurerm_key_vault_secret`. */
const SECRET_STORE = /_secret(?:_v\d+|_version)?$/;
const STORED_CONTENT = {
  value: true,
  plaintext_value: true,
  data: true,
  binary_data: true,
  data_json: true,
  text: true,
};

/** The marks that a plan lacks: a preview has no provider to set them, and Terraform forgets some. */
export function impliedMarks(resource: JsonResourceChange): JsonFlags[] {
  const { type, change } = resource;
  if (type === 'terraform_data') return copiedMarks(resource);
  const isSecureString = [change.before, change.after].some((side) => member(side, 'type') === 'SecureString');
  return isSecureString || SECRET_STORE.test(type) ? [STORED_CONTENT] : [];
}

/** terraform_data copies `input` to `output`, but not its marks. */
export function copiedMarks({ type, change }: JsonResourceChange): JsonFlags[] {
  if (type !== 'terraform_data') return [];
  return [change.before_sensitive, change.after_sensitive].map((marks) => ({
    output: member(marks, 'input') ?? false,
  }));
}

/** Whether `key` holds the entries of a Kubernetes Secret's manifest. */
export function isManifestData(object: { readonly [key: string]: Json }, key: string): boolean {
  return object.kind === 'Secret' && (key === 'data' || key === 'stringData');
}
