import type { Diagnostic } from '../../language/diagnostics';
import type { ProgressLine, Tally } from '../../runtime/operations/progress';
import type { Plan } from '../../runtime/plan/plan';
import type { StateOutput } from '../../runtime/state/records';
import type { CliHost } from '../host';

/** How `init`, `plan`, `apply` and `destroy` tell what happens: to people, or as JSON events. */
export interface View {
  diagnostics(diagnostics: readonly Diagnostic[]): void;
  progress(line: ProgressLine): void;
  notice(text: string): void;
  /** An event that Terraform does not have. People are shown its text. */
  announce(type: string, text: string, fields: object): void;
  /** A line of `init`. A heading has the code that Terraform's JSON gives it. */
  initializing(text: string, code?: string): void;
  planned(plan: Plan): Promise<void> | void;
  /** Before a saved plan is applied. */
  loaded(plan: Plan): void;
  applied(plan: Plan, tally: Tally, outputs: ReadonlyMap<string, StateOutput>): void;
  outputs(outputs: ReadonlyMap<string, StateOutput>): void;
  /** Writes out what is held back. */
  flush(): void;
}

export async function openView(
  host: CliHost,
  flags: { readonly json?: boolean; readonly 'no-color'?: boolean },
): Promise<View> {
  return flags.json
    ? new (await import('./json-view')).JsonView(host)
    : new (await import('./text-view')).TextView(host, flags['no-color']);
}
