/** The built-in resource is planned by its real rules, with terms for what an apply would fill in. */
import { unmarkDeep } from '../../../language/values/marks';
import { valueAt } from '../../../language/values/paths';
import { makeTerm } from '../../../language/values/term';
import { DYNAMIC, STRING } from '../../../language/values/types';
import {
  NOT_NULL,
  NULL,
  UNREFINED,
  deepMarks,
  isWhollyKnown,
  objectValue,
  unknownValue,
  withMarks,
  type MappingValue,
  type Value,
} from '../../../language/values/value';
import { identical } from '../../../language/values/equality';
import { BUILTIN_PROVIDER } from '../../../runtime/addresses/provider-address';
import type { DesiredInstance } from '../../../runtime/eval/glue';
import { planData } from '../../../runtime/providers/builtin/terraform-data';
import type { TypeFacts } from '../../../runtime/providers/facts/model';
import { surelyDiffers } from '../terms/certainty';
import { memberTerm, type ObjectOrigin } from './objects';
import type { ReplacingEdit } from './replacement';

const TRIGGERS = 'triggers_replace';

export const TERRAFORM_DATA_FACTS: TypeFacts = {
  version: 0,
  block: { attributes: new Map([[TRIGGERS, { type: DYNAMIC, replaces: 'always' }]]), blocks: new Map() },
  readWhole: false,
  legacySdk: false,
};

export function isTerraformData({ address, resource }: DesiredInstance): boolean {
  return address.mode === 'managed' && resource.provider === BUILTIN_PROVIDER;
}

function attribute(object: Value, name: string): Value {
  return valueAt(object, [name]) ?? NULL;
}

/** To this resource a change of type alone is a change, which the facts of a type cannot say. */
export function changeOfType(prior: Value, config: Value): ReplacingEdit[] {
  const [before, after] = [attribute(prior, TRIGGERS), attribute(config, TRIGGERS)];
  const isComparable = identical(before, after) || (isWhollyKnown(before) && isWhollyKnown(after));
  return isComparable && planData(prior, config).requiresReplace.length > 0
    ? [{ name: TRIGGERS, path: [TRIGGERS] }]
    : [];
}

/** Here even a null argument counts, since it has a type. */
export function keepNulls(entries: Map<string, Value>, config: Value): void {
  for (const name of ['input', TRIGGERS]) entries.set(name, attribute(config, name));
}

/** The object as it is planned if it is not replaced. */
export function planTerraformData(
  prior: Value,
  config: MappingValue,
  origin: ObjectOrigin,
  side: 'base' | 'head',
): Value {
  const entries = new Map(config.entries);
  keepNulls(entries, config);
  for (const name of ['id', 'output']) entries.set(name, attribute(prior, name));
  const untriggered = objectValue([...entries, [TRIGGERS, attribute(prior, TRIGGERS)]]);
  const { planned } = planData(origin.doubted ? NULL : prior, untriggered);
  const self = makeTerm({ kind: 'origin', origin });
  const input = attribute(config, 'input');
  let output = attribute(planned, 'output');
  if (output.kind === 'unknown' && !output.term) {
    const unknownInPlan =
      prior.kind === 'null' ? origin.unknownInPlan : surelyDiffers(attribute(prior, 'input'), input);
    const { address, doubted } = origin;
    const later: ObjectOrigin = {
      identity: `output of ${address}`,
      address: `${address}.output`,
      pending: true,
      unknownInPlan,
      doubted,
    };
    output = side === 'base' ? input : unknownValue(input.type, UNREFINED, makeTerm({ kind: 'origin', origin: later }));
  }
  const id = attribute(planned, 'id');
  entries.set('id', id.kind === 'string' ? id : unknownValue(STRING, NOT_NULL, memberTerm(self, 'id').term));
  entries.set('output', withMarks(unmarkDeep(output), deepMarks(input)));
  return objectValue(entries, self);
}

/** Terraform does not carry the input's marks over to the output. */
export function exposeTerraformData(object: Value): Value {
  const shown = ['id', 'input', TRIGGERS].map((name) => [name, attribute(object, name)] as const);
  return objectValue([...shown, ['output', unmarkDeep(attribute(object, 'output'))]]);
}
