/** Faults that show only when the head is held against the base. */
import { error, type Diagnostic } from '../../language/diagnostics';
import { isLimitDiagnostic } from '../../language/limits';
import type { LoadedSide } from './side';

/** A required variable with no value is taken to be set elsewhere, unless the change has just taken its value away. */
export function lostValues(base: LoadedSide, head: LoadedSide): Diagnostic[] {
  return [...head.configuration.root.module.variables.values()]
    .filter(
      ({ name, default: fallback }) => !fallback && base.inputs.get(name)?.source === 'file' && !head.inputs.has(name),
    )
    .map(({ name, range }) =>
      error(
        'No value for required variable',
        `This change removes the only value of "${name}" from the variable files. If it is now set elsewhere, such as in CI, ` +
          `list var.${name} under "assume" in Planwright's settings first.`,
        range,
      ),
    );
}

/**
 * For a project that the change does not touch: an error that its values cause inside a called module, in the base
 * too, is not the change's doing, and hides nothing that differs. It becomes a warning.
 */
export function excuseOldErrors(base: LoadedSide, head: LoadedSide): Diagnostic[] {
  const identify = ({ title, range }: Diagnostic): string => [title, range?.file.name, range?.start].join(' ');
  const old = new Set(base.diagnostics.map(identify));
  const own = new Set(head.configuration.root.module.files);
  const called = new Set(
    head.configuration.modules.flatMap(({ module }) => module.files).filter((file) => !own.has(file)),
  );
  return head.diagnostics.map((diagnostic) => {
    const { severity, range, detail } = diagnostic;
    const excused =
      severity === 'error' &&
      range &&
      called.has(range.file) &&
      old.has(identify(diagnostic)) &&
      !isLimitDiagnostic(diagnostic);
    const note =
      'The base revision has this error too, and this change does not touch the project. A real plan would stop here.';
    return excused ? { ...diagnostic, severity: 'warning', detail: `${detail}\n\n${note}` } : diagnostic;
  });
}
