/** Puts into words the inputs that a preview had to assume. */
import type { Diagnostic } from '../../../language/diagnostics';
import { identical } from '../../../language/values/equality';
import { formatResourceName } from '../../../runtime/addresses/addresses';
import type { Variable } from '../../../runtime/config/module';
import { descend } from '../../../runtime/eval/configuration';
import { nameOf } from '../../../runtime/sources/paths';
import type { Assumption } from '../../result';
import type { EvaluatedModules } from '../request';
import type { PlannedSide } from '../side';
import { RootVariables } from './root-variables';
import type { SuppliedFiles } from './supplied-files';

export function atDefaults(variables: Iterable<Variable>, { inputs }: EvaluatedModules): Variable[] {
  return [...variables].filter(({ name, default: fallback }) => fallback && !inputs.has(name));
}

/** The defaults that decide that an object is destroyed, and those that the change edits. CI may override either. */
export function assumedDefaults(base: EvaluatedModules | undefined, head: PlannedSide): Assumption[] {
  const { root } = head.configuration;
  const deciding = new RootVariables();
  for (const { action, address } of [...head.plan.changes, ...head.plan.deferred.map(({ change }) => change)]) {
    const place = action === 'delete' ? descend(root, address.module) : undefined;
    const resource = place?.module.resources.get(formatResourceName(address));
    if (resource) deciding.addRepetition(place!, resource);
  }
  for (const { address, after } of head.opaque.instances()) {
    const place = after.kind === 'null' ? descend(root, address.module) : undefined;
    if (place) deciding.addRepetition(place, undefined);
  }
  const isEdited = ({ name, default: fallback }: Variable): boolean => {
    const old = base?.configuration.root.module.variables.get(name)?.default;
    return old !== undefined && !identical(old, fallback!);
  };
  return atDefaults(root.module.variables.values(), head)
    .filter((variable) => deciding.found.has(variable) || isEdited(variable))
    .map((variable) => ({ text: `var.${variable.name} has its default.`, decisive: deciding.found.has(variable) }));
}

export function assumedOverrides(placeholders: readonly Variable[]): Assumption[] {
  return placeholders.map(({ name }) => ({ text: `var.${name} is set by CI, since its default does not evaluate.` }));
}

/** A missing file is named only if an error does so too, which it does not for a path that was made from a secret. */
export function assumedFiles(files: SuppliedFiles | undefined, inherited: readonly Diagnostic[]): Assumption[] {
  if (!files) return [];
  const missing = [...files.missing].filter((path) =>
    inherited.some(({ detail }) => detail.includes(`${nameOf(path)}"`)),
  );
  const reasons = new Map([
    ...files.standIns,
    ...files.unreadable,
    ...missing.map((path) => [path, 'is in neither revision'] as const),
  ]);
  return Array.from(reasons, ([path, why]) => ({ text: `${path} ${why}, so its content is not known.` }));
}
