/** Taking `prevent_destroy` away changes no plan, and is often the first half of a destroy. */
import { warning, withCode, type Diagnostic } from '../../../language/diagnostics';
import { formatDeclaration, formatInstance } from '../../../runtime/addresses/addresses';
import { originOf } from '../provider/objects';
import type { PlannedSide } from '../side';

/** One warning for each block whose existing objects lose the protection. */
export function removedProtections({ plan, evaluator, standIn, component }: PlannedSide): Diagnostic[] {
  const warnings = new Map<object, Diagnostic>();
  for (const { address, before, action } of [...plan.changes, ...plan.deferred.map(({ change }) => change)]) {
    const was = originOf(before)?.desired;
    if (!was?.preventDestroy || action === 'forget' || warnings.has(was.resource.config)) continue;
    const block = evaluator.resources.get(formatDeclaration(address))?.config;
    const setting = block?.lifecycle.preventDestroy;
    const isWrittenOn =
      setting !== undefined && (setting.kind !== 'literal' || (setting.value.kind === 'bool' && setting.value.value));
    if (standIn.desired.get(formatInstance(address))?.preventDestroy ?? isWrittenOn) continue;
    const name = (component ? `${component.address}.` : '') + formatDeclaration(address);
    const detail = block
      ? `${name} no longer has prevent_destroy, so Terraform will not refuse a plan that destroys it.`
      : `${name} had prevent_destroy, which is removed with its block, so Terraform will not refuse to destroy it.`;
    const found = warning('prevent_destroy is removed', detail, block?.range);
    warnings.set(was.resource.config, withCode('prevent-destroy-removed', found));
  }
  return [...warnings.values()];
}
