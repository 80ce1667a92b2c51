import { DYNAMIC, STRING } from '../../values/types';
import { isWhollyKnown, stringValue, unknownValue, type Value } from '../../values/value';
import type { FunctionEnvironment } from '../environment';
import type { FunctionGroup } from '../function';
import { NULL_OR_UNKNOWN, anyParameter, ofStrings, unrefined } from '../parameters';
import { decodeYaml } from './decode';
import { encodeYaml } from './encode';

export function yamlFunctions({ mode }: FunctionEnvironment): FunctionGroup {
  return {
    yamlencode: unrefined({
      parameters: [anyParameter('value', NULL_OR_UNKNOWN)],
      returns: STRING,
      run: ([value]: readonly [Value]) =>
        isWhollyKnown(value) ? stringValue(encodeYaml(value)) : unknownValue(STRING),
    }),
    // OpenTofu merges a list of mappings too, and a preview does not know which program will apply.
    yamldecode: ofStrings(['src'], DYNAMIC, (text) => decodeYaml(text, mode === 'preview')),
  };
}
