/** Variables, locals, outputs and check blocks. */
import { error, warning } from '../../language/diagnostics';
import type { SourceRange } from '../../language/source';
import type { Attribute } from '../../language/syntax/ast';
import { Mismatch, convert } from '../../language/values/convert';
import { isCertainlyNotNull } from '../../language/values/refinements';
import { EPHEMERAL, SENSITIVE, withMarks, type Value } from '../../language/values/value';
import type { Output, Variable } from '../config/module';
import { inTurn, whenReady, type Eventually } from '../eventually';
import type { RuleOptions } from './conditions';
import type { Frame } from './frame';
import { inputRange, inputValue } from './inputs';
import type { ModuleInstance } from './instances';
import { callBindings } from './module-calls';
import type { CheckNode, LocalNode, OutputNode, VariableNode } from './nodes';
import { explain, isSurelyMarked } from './secrecy';
import { freeTerm } from './symbols';
import { declaredMarks, unknownVariable, unsetVariable, variableValue } from './variable-values';
import type { Walk } from './walk';

export function evaluateLocal(node: LocalNode, walk: Walk): Eventually<void> {
  const { local } = node;
  const work = (frame: Frame): Value => frame.evaluate(local.expression);
  return inTurn(walk.instancesOf(node.place), (module) => assign(module, local, walk.evaluate(node, module, {}, work)));
}

/** One that failed gets no value. */
function assign(
  module: ModuleInstance,
  declaration: Variable | Attribute | Output,
  value: Eventually<Value | undefined>,
): Eventually<void> {
  return whenReady(value, (ready) => void (ready && module.values.set(declaration, ready)));
}

export function evaluateVariable(node: VariableNode, walk: Walk): Eventually<void> {
  const assigned = assignVariable(node, walk);
  return node.variable.validations.length === 0 ? assigned : whenReady(assigned, () => checkValidations(node, walk));
}

async function checkValidations(node: VariableNode, walk: Walk): Promise<void> {
  const { variable } = node;
  const options = {
    title: 'Invalid value for variable',
    severity: 'error',
    valueRange: rangeOfValue(node, walk),
  } as const;
  for (const module of walk.instancesOf(node.place)) {
    if (!module.values.has(variable)) continue;
    const subject = { kind: 'var', node, module, bindings: { validated: variable } } as const;
    if (!(await walk.meetsRules(subject, variable.validations, options))) module.values.delete(variable);
  }
}

/** Gives the variable its value, without its validations. */
export function assignVariable(node: VariableNode, walk: Walk): Eventually<void> {
  const { variable, place } = node;
  const argument = place.call?.inputs.get(variable.name)?.expression;
  const range = rangeOfValue(node, walk);
  return inTurn(walk.instancesOf(place), (module) => {
    const value = walk.evaluate(node, module.parent ?? module, callBindings(module), (frame) => {
      const given = place.call ? argument && frame.evaluate(argument) : rootInput(variable, frame, walk);
      if (variable.deprecated !== undefined && walk.options.phase !== 'apply' && given && isCertainlyNotNull(given)) {
        frame.report(warning('Deprecated variable got a value', `var.${variable.name}: ${variable.deprecated}`, range));
      }
      const lacksValue = !given && !variable.default && walk.context.survivesErrors;
      return finalValue(variable, lacksValue ? freeTerm(node.address, `var.${variable.name}`) : given, range, frame);
    });
    return assign(module, variable, value);
  });
}

function rangeOfValue({ variable, place: { call } }: VariableNode, { environment }: Walk): SourceRange {
  if (call) return call.inputs.get(variable.name)?.expression ?? variable.range;
  return inputRange(variable, environment.inputs.get(variable.name));
}

function rootInput(variable: Variable, frame: Frame, { environment, options: { phase } }: Walk): Value | undefined {
  if (phase === 'validate') return unknownVariable(variable);
  const { name, range } = variable;
  const input = environment.inputs.get(name);
  if (input) return inputValue(variable, input, frame.diagnostics);
  if (variable.default || phase === 'apply') return undefined;
  if (frame.symbolic) return unsetVariable(variable);
  const detail = `var.${name} has no default. Set it with -var, a variable file or TF_VAR_${name}.`;
  return void frame.report(error('No value for required variable', detail, range));
}

function finalValue(variable: Variable, given: Value | undefined, range: SourceRange, frame: Frame): Value {
  const value = variableValue(variable, given, range);
  return 'severity' in value ? withMarks(frame.fail(value, given!, variable.type), declaredMarks(variable)) : value;
}

export function evaluateOutput(node: OutputNode, walk: Walk): Eventually<void> {
  const { output } = node;
  const isRoot = !node.place.parent && !walk.environment.calledByOthers;
  const severity = walk.options.phase === 'validate' ? 'error' : walk.options.conditionSeverity;
  const options = { title: 'Module output value precondition failed', severity };
  const work = (frame: Frame): Value => outputValue(output, isRoot, frame);
  return inTurn(walk.instancesOf(node.place), (module) => {
    const subject = { kind: 'output', node, module, bindings: {} } as const;
    const passes = output.preconditions.length === 0 || walk.meetsRules(subject, output.preconditions, options);
    return whenReady(passes, (passed) =>
      passed ? assign(module, output, walk.evaluate(node, module, {}, work)) : undefined,
    );
  });
}

function outputValue(output: Output, isRoot: boolean, frame: Frame): Value {
  const { type, sensitive, ephemeral, range } = output;
  const given = frame.evaluate(output.value);
  const value = type ? convert(given, type) : given;
  if (value instanceof Mismatch) {
    const detail = `This does not suit the output's type: ${explain(value, withMarks(given, declaredMarks(output)))}.`;
    return frame.fail(error('Invalid output value', detail, output.value), given, type);
  }
  if (isRoot && ephemeral) {
    frame.report(error('Ephemeral output not allowed', "A root module's outputs are kept in state.", range));
  } else if (!ephemeral && isSurelyMarked(value, EPHEMERAL)) {
    const detail = 'This is ephemeral, which only an output of a called module that sets ephemeral = true can be.';
    frame.report(error('Ephemeral value not allowed', detail, output.value));
  } else if (isRoot && !sensitive && isSurelyMarked(value, SENSITIVE)) {
    const detail = 'So that no secret is exported by accident, an output that holds one must set sensitive = true.';
    frame.report(error('Output refers to sensitive values', detail, range));
  }
  return withMarks(value, declaredMarks(output));
}

export async function evaluateCheck(node: CheckNode, walk: Walk): Promise<void> {
  const { phase } = walk.options;
  const willBeKnown = phase === 'plan' && !walk.context.symbolic && !walk.isBlocked(node);
  const options: RuleOptions = {
    title: 'Check block assertion failed',
    severity: phase === 'validate' ? undefined : 'warning',
    unknownTitle: willBeKnown ? 'Check block assertion known after apply' : undefined,
  };
  for (const module of walk.instancesOf(node.place)) {
    await walk.meetsRules({ kind: 'check', node, module, bindings: {} }, node.check.assertions, options);
  }
}
