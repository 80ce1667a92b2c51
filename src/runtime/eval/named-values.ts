/** Variables, locals, outputs and check blocks. */
import { error, warning } from '../../language/diagnostics';
import type { SourceRange } from '../../language/source';
import { Mismatch, convert } from '../../language/values/convert';
import { isCertainlyNotNull } from '../../language/values/refinements';
import { EPHEMERAL, SENSITIVE, withMarks, type Value } from '../../language/values/value';
import type { Output, Variable } from '../config/module';
import type { RuleOptions } from './conditions';
import type { Frame } from './frame';
import { inputRange, inputValue } from './inputs';
import { callBindings } from './module-calls';
import type { CheckNode, LocalNode, OutputNode, VariableNode } from './nodes';
import { explain, isSurelyMarked } from './secrecy';
import { freeTerm } from './symbols';
import { declaredMarks, unknownVariable, unsetVariable, variableValue } from './variable-values';
import type { Walk } from './walk';

export async function evaluateLocal(node: LocalNode, walk: Walk): Promise<void> {
  const { local } = node;
  for (const module of walk.instancesOf(node.place)) {
    const value = await walk.evaluate(node, module, {}, (frame) => frame.evaluate(local.expression));
    if (value) module.values.set(local, value);
  }
}

export async function evaluateVariable(node: VariableNode, walk: Walk): Promise<void> {
  const { variable } = node;
  await assignVariable(node, walk);
  if (variable.validations.length === 0) return;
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
export async function assignVariable(node: VariableNode, walk: Walk): Promise<void> {
  const { variable, place } = node;
  const argument = place.call?.inputs.get(variable.name)?.expression;
  const range = rangeOfValue(node, walk);
  for (const module of walk.instancesOf(place)) {
    const value = await walk.evaluate(node, module.parent ?? module, callBindings(module), (frame) => {
      const given = place.call ? argument && frame.evaluate(argument) : rootInput(variable, frame, walk);
      if (variable.deprecated !== undefined && walk.options.phase !== 'apply' && given && isCertainlyNotNull(given)) {
        frame.report(warning('Deprecated variable got a value', `var.${variable.name}: ${variable.deprecated}`, range));
      }
      const lacksValue = !given && !variable.default && walk.context.survivesErrors;
      return finalValue(variable, lacksValue ? freeTerm(node.address, `var.${variable.name}`) : given, range, frame);
    });
    if (value) module.values.set(variable, value);
  }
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

export async function evaluateOutput(node: OutputNode, walk: Walk): Promise<void> {
  const { output } = node;
  const isRoot = !node.place.parent && !walk.environment.calledByOthers;
  const severity = walk.options.phase === 'validate' ? 'error' : walk.options.conditionSeverity;
  const options = { title: 'Module output value precondition failed', severity };
  for (const module of walk.instancesOf(node.place)) {
    const subject = { kind: 'output', node, module, bindings: {} } as const;
    if (output.preconditions.length > 0 && !(await walk.meetsRules(subject, output.preconditions, options))) continue;
    const value = await walk.evaluate(node, module, {}, (frame) => outputValue(output, isRoot, frame));
    if (value) module.values.set(output, value);
  }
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
