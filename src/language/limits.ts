import { DiagnosticError, error, withCode, type Diagnostic } from './diagnostics';
import type { SourceRange } from './source';

/** Bounds on untrusted input, each far above real use. */
export const LIMITS = {
  fileSize: { name: 'file size', max: 32 * 2 ** 20, unit: 'bytes' },
  planSize: { name: 'plan size', max: 256 * 2 ** 20, unit: 'bytes' },
  nesting: { name: 'nesting', max: 512, unit: 'levels' },
  instances: { name: 'instances', max: 250_000, unit: 'resource and module instances' },
  valueSize: { name: 'value size', max: 64 * 2 ** 20, unit: 'bytes' },
  moduleDepth: { name: 'module depth', max: 64, unit: 'levels' },
  moduleCalls: { name: 'module calls', max: 10_000, unit: 'calls in one tree of modules' },
  declarations: { name: 'declarations', max: 500_000, unit: 'declarations in one tree of modules' },
  memory: { name: 'memory', max: 2048 * 2 ** 20, unit: 'bytes' },
  evaluationTime: { name: 'evaluation time', max: 60, unit: 'seconds' },
} as const;

export type Limit = keyof typeof LIMITS;

export function limitDiagnostic(limit: Limit, range?: SourceRange): Diagnostic {
  const { name, max, unit } = LIMITS[limit];
  const amount = unit === 'bytes' ? `${max / 2 ** 20} MiB` : `${max} ${unit}`;
  const lower = limit === 'memory' ? ", or of what Node's heap can hold" : '';
  return withCode(
    'limit-exceeded',
    error(`Limit exceeded: ${name}`, `This goes past Planwright's ${name} limit of ${amount}${lower}.`, range),
  );
}

export function isLimitDiagnostic({ code }: Pick<Diagnostic, 'code'>): boolean {
  return code === 'limit-exceeded';
}

/** Unwinds an evaluation. `try` and `can` do not catch it, so that a limit never changes a result silently. */
export class LimitExceeded extends DiagnosticError {
  constructor(
    readonly limit: Limit,
    range?: SourceRange,
  ) {
    super(limitDiagnostic(limit, range));
  }
}

export function checkLimit(limit: Limit, amount: number): void {
  if (amount > LIMITS[limit].max) throw new LimitExceeded(limit);
}

const STEPS_BETWEEN_CLOCK_READS = 256;

/** The time that one evaluation may take. Loops call `step`, which throws once the time is spent. */
export class TimeBudget {
  private readonly deadline: number;
  private steps = 0;

  /** `now` gives milliseconds. */
  constructor(private readonly now: () => number) {
    this.deadline = now() + LIMITS.evaluationTime.max * 1000;
  }

  step(): void {
    if (++this.steps < STEPS_BETWEEN_CLOCK_READS) return;
    if (this.now() > this.deadline) throw new LimitExceeded('evaluationTime');
    this.steps = 0;
  }
}
