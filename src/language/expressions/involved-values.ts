import type { InvolvedValue } from '../diagnostics';
import type { Expression, Reference, StaticStep } from '../syntax/ast';
import { describeValue, printValue } from '../values/print';
import { getAttribute, getElement, isDiagnostic } from './access';
import { referencesIn } from './references';
import type { Scope } from './scope';

const MOST_VALUES = 6;

/**
 * What the references in a faulty expression stand for, each as far as it can be followed.
 * Unknown and marked values are left out, since readers would take them for the cause, unless `mention` asks for them.
 */
export function involvedValues(
  subject: Expression,
  scope: Pick<Scope, 'resolve'>,
  mention?: 'unknown' | 'marked',
): InvolvedValue[] {
  const found = new Map<string, InvolvedValue>();
  for (const reference of referencesIn(subject)) {
    const binding = scope.resolve(reference);
    if ('severity' in binding) continue;
    let { value, stepsUsed } = binding;
    for (const step of reference.steps.slice(stepsUsed)) {
      const next = step.kind === 'attribute' ? getAttribute(value, step.name) : getElement(value, step.key);
      if (isDiagnostic(next)) break;
      value = next;
      stepsUsed++;
    }
    const category = value.marks ? 'marked' : value.kind === 'unknown' ? 'unknown' : undefined;
    if (category !== undefined && category !== mention) continue;
    const expression = spell(reference, reference.steps.slice(0, stepsUsed));
    found.set(expression, { expression, statement: `is ${describeValue(value)}` });
  }
  return [...found.values()].slice(0, MOST_VALUES);
}

function spell({ root }: Reference, steps: readonly StaticStep[]): string {
  return (
    root + steps.map((step) => (step.kind === 'attribute' ? `.${step.name}` : `[${printValue(step.key)}]`)).join('')
  );
}
