import type { Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import { paletteFor, type Palette } from '../../review/report/colors';
import { diagnosticsText } from '../../review/report/diagnostics-text';
import { printable } from '../../review/report/escape';
import { planText } from '../../review/report/plan-text';
import { applySummary, isWorthShowing, type ProgressLine, type Tally } from '../../runtime/operations/progress';
import type { Plan } from '../../runtime/plan/plan';
import { encodeBriefly, planToJson } from '../../runtime/plan/to-json';
import type { StateOutput } from '../../runtime/state/records';
import type { CliHost } from '../host';
import { outputsText } from '../value-text';
import type { View } from './view';

export class TextView implements View {
  private readonly palette: Palette;
  private hasProgress = false;

  constructor(
    private readonly host: CliHost,
    private readonly noColor = false,
  ) {
    this.palette = paletteFor(host.stdout, host.env, noColor);
  }

  diagnostics(diagnostics: readonly Diagnostic[]): void {
    for (const [severity, name] of [
      ['warning', 'stdout'],
      ['error', 'stderr'],
    ] as const) {
      const chosen = diagnostics.filter((diagnostic) => diagnostic.severity === severity).map(toJsonDiagnostic);
      if (chosen.length === 0) continue;
      const stream = this.host[name];
      stream.write(`\n${diagnosticsText(chosen, paletteFor(stream, this.host.env, this.noColor))}`);
    }
  }

  progress(line: ProgressLine): void {
    if (!isWorthShowing(line)) return;
    this.hasProgress = true;
    this.host.stdout.write(`${printable(line.text)}\n`);
  }

  announce(_type: string, text: string): void {
    this.hasProgress = true;
    this.host.stdout.write(`${printable(text)}\n`);
  }

  notice(text: string): void {
    this.host.stdout.write(`\n${text}\n`);
  }

  initializing(text: string, code?: string): void {
    this.host.stdout.write(`${code ? this.palette.bold(text) : printable(text)}\n`);
  }

  async planned(plan: Plan): Promise<void> {
    if (plan.errored) return;
    this.host.stdout.write(
      (this.hasProgress ? '\n' : '') +
        (await planText(planToJson(plan, { encodeChange: encodeBriefly }), this.palette)),
    );
  }

  loaded(): void {
    // People have read the plan already.
  }

  applied({ mode }: Plan, tally: Tally, outputs: ReadonlyMap<string, StateOutput>): void {
    this.notice(this.heading(applySummary(tally, mode === 'destroy')));
    this.outputs(outputs);
  }

  private heading(text: string): string {
    return this.palette.bold(this.palette.green(text));
  }

  outputs(outputs: ReadonlyMap<string, StateOutput>): void {
    if (outputs.size > 0) this.host.stdout.write(`\n${this.heading('Outputs:')}\n\n${printable(outputsText(outputs))}`);
  }

  flush(): void {
    // Nothing is held back.
  }
}
