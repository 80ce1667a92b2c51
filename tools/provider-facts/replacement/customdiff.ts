/** What the functions of the SDK's `customdiff` package do, by its documentation. Each gives a `CustomizeDiff`. */
import { call } from '../go/expressions';
import type { GoProgram } from '../go/program';
import { Func, Tuple, UNKNOWN, type Value } from '../go/values';

export function customdiffFunction(name: string, program: GoProgram): Func {
  return new Func(name, (args) => new Func(name, ([, diff]) => void customize(name, args, diff, program)));
}

function customize(name: string, args: readonly Value[], diff: Value, program: GoProgram): void {
  const run = (step: Value): Value => call(step, [UNKNOWN, diff, UNKNOWN]);
  const [key, condition, step] = args;
  const onChange = (): Value => {
    const change = program.invoke(diff, 'GetChange', key);
    return call(condition, [UNKNOWN, ...(change instanceof Tuple ? change.items : [UNKNOWN, UNKNOWN]), UNKNOWN]);
  };
  switch (name) {
    case 'All':
    case 'Sequence':
      return args.forEach(run);
    case 'If':
      return program.when(run(args[0]), () => run(args[1]));
    case 'IfValue':
      return program.when(call(condition, [UNKNOWN, program.invoke(diff, 'Get', key), UNKNOWN]), () => run(step));
    case 'IfValueChange':
      return program.when(onChange(), () => run(step));
    case 'ForceNewIf':
      return program.when(run(condition), () => program.invoke(diff, 'ForceNew', key));
    case 'ForceNewIfChange':
      return program.when(onChange(), () => program.invoke(diff, 'ForceNew', key));
    case 'ComputedIf':
      return program.when(run(condition), () => program.invoke(diff, 'SetNewComputed', key));
  }
}
