import type { Review } from '../../../src/review/result';
import { previewChange } from '../../support/review';

/** A module that puts its variable `v` into one object, and gives it back. */
export const ECHO = `
variable "v" {
  type = any
}
resource "terraform_data" "v" {
  input = var.v
}
output "v" {
  value = var.v
}
`;
export const TEXT = ECHO.replace('type = any', 'type = string');

export const source = (address: string) => `terraform {\n  source = "${address}"\n}\n`;
export const include = (rest = '', file = 'root.hcl') =>
  `include "${file.replace('.hcl', '')}" {\n  path = find_in_parent_folders("${file}")\n${rest}\n}\n`;
export const dependency = (name: string, rest = '') =>
  `dependency "${name}" {\n  config_path = "../${name}"\n${rest}\n}\n`;

export const reviewOf = async (...args: Parameters<typeof previewChange>) => (await previewChange(...args)).review;

export const changesOf = ({ projects }: Review) =>
  projects.flatMap(({ name, plan }) =>
    [...(plan?.resource_changes ?? []), ...(plan?.deferred_changes ?? []).map((entry) => entry.resource_change)]
      .filter(({ change }) => change.actions[0] !== 'no-op')
      .map(({ address, change }) => ({ name, address, ...change })),
  );

/** `PROJECT ACTION ADDRESS` for each change. */
export const actionsOf = (review: Review) =>
  changesOf(review).map(({ name, actions, address }) => `${name} ${actions.join()} ${address}`);

/** `FILE:LINE TITLE` for each error. */
export const errorsOf = ({ projects, diagnostics }: Review) =>
  [...diagnostics, ...projects.flatMap((project) => project.diagnostics)]
    .filter(({ severity }) => severity === 'error')
    .map(({ range, summary }) => `${range?.filename}:${range?.start.line} ${summary}`);
