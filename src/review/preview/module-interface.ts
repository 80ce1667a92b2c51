/** What an edit of a module's variables and outputs breaks for callers that are not in the repository. */
import { describeType, type Type } from '../../language/values/types';
import type { Declaration, Output, Variable } from '../../runtime/config/module';
import type { ModuleNode } from '../../runtime/eval/configuration';
import type { Hazard } from '../result';
import { locationIn } from './facts';

export function breakingChanges(base: ModuleNode, head: ModuleNode | undefined): Hazard[] {
  const hazard = (title: string, detail: string, block?: Declaration, isGone = false): Hazard => ({
    kind: 'breaks-callers',
    title,
    detail,
    location: block && locationIn(base, block.extent, isGone ? 'base' : 'head'),
  });
  if (!head)
    return [
      hazard('This module is removed', 'Nothing here calls it. A caller elsewhere that follows this branch will fail.'),
    ];
  if (base.hollow || head.hollow) return [];
  const [before, after] = [base.module, head.module];
  const gone = <T>(earlier: ReadonlyMap<string, T>, later: ReadonlyMap<string, T>): T[] =>
    [...earlier].flatMap(([name, block]) => (later.has(name) ? [] : [block]));
  return [
    ...[...after.variables.values()].flatMap((variable) =>
      stricter(before.variables.get(variable.name), variable).map(([title, detail]) => hazard(title, detail, variable)),
    ),
    ...gone(before.variables, after.variables).map((variable) =>
      hazard(`The variable "${variable.name}" is removed`, 'Callers that set it will fail.', variable, true),
    ),
    ...gone(before.outputs, after.outputs).map((output) =>
      hazard(`The output "${output.name}" is removed`, 'Callers that read it will fail.', output, true),
    ),
    ...[...after.outputs.values()]
      .filter(({ name, sensitive }: Output) => sensitive && before.outputs.get(name)?.sensitive === false)
      .map((output) =>
        hazard(
          `The output "${output.name}" is now sensitive`,
          'Callers that use it in a for_each or a plain output will fail.',
          output,
        ),
      ),
  ];
}

function stricter(before: Variable | undefined, after: Variable): [title: string, detail: string][] {
  const subject = `The variable "${after.name}"`;
  if (!after.default && (!before || before.default))
    return [[`${subject} is now required`, 'Callers that do not set it will fail.']];
  if (!before) return [];
  if (after.type && !accepts(after.type, before.type)) {
    const [from, to] = [before.type ? describeType(before.type) : 'any', describeType(after.type)];
    const how = from === to ? `Its ${to} is stricter than it was` : `It was ${from} and is now ${to}`;
    return [[`${subject} has a narrower type`, `${how}, so some values that callers pass no longer fit.`]];
  }
  const refusesNull = before.nullable && !after.nullable && !after.default;
  return refusesNull ? [[`${subject} no longer accepts null`, 'Callers that pass null will fail.']] : [];
}

/** Whether every value that fitted `old` converts to `type`. */
function accepts(type: Type, old: Type | undefined): boolean {
  if (type.kind === 'dynamic') return true;
  if (!old || old.kind === 'dynamic') return false;
  switch (type.kind) {
    case 'list':
    case 'set':
      if (old.kind === 'tuple') return old.elements.every((element) => accepts(type.element, element));
      return (old.kind === 'list' || old.kind === 'set') && accepts(type.element, old.element);
    case 'map':
      if (old.kind === 'object')
        return [...old.attributes.values()].every((attribute) => accepts(type.element, attribute));
      return old.kind === 'map' && accepts(type.element, old.element);
    case 'tuple':
      return (
        old.kind === 'tuple' &&
        old.elements.length === type.elements.length &&
        type.elements.every((element, index) => accepts(element, old.elements[index]))
      );
    case 'object':
      return (
        old.kind === 'object' &&
        [...type.attributes].every(([name, attribute]) => {
          const isOptional = type.optional?.has(name) === true;
          if (!old.attributes.has(name)) return isOptional;
          return (isOptional || !old.optional?.has(name)) && accepts(attribute, old.attributes.get(name));
        })
      );
    default:
      return type.kind === old.kind || (type.kind === 'string' && (old.kind === 'number' || old.kind === 'bool'));
  }
}
