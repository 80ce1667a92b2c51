/**
 * A provider configuration as a value: an object whose one attribute is named after the provider's source, and
 * holds a handle. Ordinary type conversion then checks that it is of the right provider.
 */
import { valueAt } from '../../../language/values/paths';
import { memberTypes, objectType, STRING, type Type } from '../../../language/values/types';
import { objectValue, stringValue, type Value } from '../../../language/values/value';
import type { ProviderSource } from '../../addresses/provider-address';

const PREFIX = 'configuration of ';

export function providerType(source: ProviderSource): Type {
  return objectType([[PREFIX + source, STRING]]);
}

export function providerValue(source: ProviderSource, handle: string): Value {
  return objectValue([[PREFIX + source, stringValue(handle)]]);
}

/** `undefined` unless the value is a known configuration of that provider. */
export function providerHandle(value: Value, source: ProviderSource): string | undefined {
  const handle = valueAt(value, [PREFIX + source]);
  return handle?.kind === 'string' ? handle.value : undefined;
}

export function holdsProvider(type: Type): boolean {
  if (type.kind === 'object' && [...type.attributes.keys()].some((name) => name.startsWith(PREFIX))) return true;
  return memberTypes(type).some(holdsProvider);
}
