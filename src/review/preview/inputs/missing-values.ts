/** A required variable with no value is taken to be set by CI, unless the change itself shows that it was forgotten. */
import { error, warning, type Diagnostic } from '../../../language/diagnostics';
import type { Variable } from '../../../runtime/config/module';
import type { SiblingValues } from '../../projects/environments/shared-values';
import type { EvaluatedModules } from '../request';

const TITLE = 'No value for required variable';

export function missingValues(
  base: EvaluatedModules | undefined,
  head: EvaluatedModules,
  siblings: SiblingValues | undefined,
): Diagnostic[] {
  const { variables } = head.configuration.root.module;
  const earlier = base?.configuration.root.module.variables;
  const stranded = [...head.inputs.keys()].find((name) => earlier?.has(name) && !variables.has(name));

  const faultOf = ({ name, range }: Variable): Diagnostic | undefined => {
    const wayOut = `If it is set elsewhere, such as in CI, list var.${name} under "assume" in Planwright's settings first.`;
    if (earlier?.has(name) && base!.inputs.get(name)?.source === 'file') {
      return error(TITLE, `This change removes the only value of "${name}" from the variable files. ${wayOut}`, range);
    }
    if (earlier?.has(name) && !earlier.get(name)!.default) return undefined;
    if (stranded !== undefined && !earlier!.has(name)) {
      const detail = `No variable file sets "${name}", and one still sets "${stranded}", which this change removes. ${wayOut}`;
      return error(TITLE, detail, range);
    }
    const setting = siblings?.environmentsSetting(name) ?? [];
    // A new environment may differ from some of the others in what CI gives it.
    if (setting.length === 0 || (!base && setting.length < siblings!.count)) return undefined;
    const detail = `"${name}" is set for ${setting[0]}, but not in this environment's variable files. ${wayOut}`;
    return (siblings!.certain ? error : warning)(TITLE, detail, range);
  };
  return [...variables.values()]
    .filter(({ name, default: fallback }) => !fallback && !head.inputs.has(name))
    .flatMap((variable) => faultOf(variable) ?? []);
}
