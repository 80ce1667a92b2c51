/** The bodies of provisioners and their connections. */
import { membersOf } from '../../language/values/paths';
import { objectValue, type Value } from '../../language/values/value';
import { decodeBody } from './decode';
import type { Frame } from './frame';
import type { ProvisionerCall } from './glue';
import type { ProvisionerPlan } from './nodes';

export function provisionerCall({ provisioner, body, connections }: ProvisionerPlan, frame: Frame): ProvisionerCall {
  const connection = new Map<string, Value>();
  for (const plan of connections) {
    for (const [name, value] of membersOf(decodeBody(plan, frame, 'transient'))) {
      if (value.kind !== 'null' || !connection.has(name as string)) connection.set(name as string, value);
    }
  }
  return {
    type: provisioner.type,
    config: decodeBody(body, frame, 'transient'),
    connection: objectValue(connection),
    continueOnFailure: provisioner.onFailure === 'continue',
    range: provisioner.range,
  };
}
