/** What a plan or an apply reports as it goes. No event holds a sensitive value. */
import { valueAt } from '../../language/values/paths';
import type { Value } from '../../language/values/value';
import type { InstanceAddress } from '../addresses/addresses';
import type { ProviderConfigAddress } from '../addresses/provider-address';

export type Operation = 'refresh' | 'import' | 'create' | 'read' | 'update' | 'delete' | 'open' | 'close';

export type Progress =
  | {
      readonly kind: 'start' | 'complete' | 'errored';
      readonly operation: Operation;
      readonly id?: string;
    }
  | { readonly kind: 'provision-start' | 'provision-complete' | 'provision-errored'; readonly provisioner: string }
  | { readonly kind: 'provision-output'; readonly provisioner: string; readonly line: string };

export type ProgressEvent = Progress & {
  readonly address: InstanceAddress;
  readonly deposed?: string;
  readonly provider: ProviderConfigAddress;
};

export type ProgressListener = (event: ProgressEvent) => void;

/** An object's `id`, if it may be shown. */
export function shownId(object: Value): string | undefined {
  const id = valueAt(object, ['id']);
  return id?.kind === 'string' && (id.marks | object.marks) === 0 ? id.value : undefined;
}
