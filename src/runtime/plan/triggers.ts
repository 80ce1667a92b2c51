/** `replace_triggered_by`. */
import { error } from '../../language/diagnostics';
import { identical } from '../../language/values/equality';
import { valueAt } from '../../language/values/paths';
import { WILDCARD, formatInstance, formatModule } from '../addresses/addresses';
import type { ReplaceTrigger } from '../eval/glue';
import type { PlanContext } from './context';
import { sameSensitivity } from './difference';
import { isReplacement, type ResourceChange } from './plan';
import type { Subject } from './subject';

const anyChanged = new WeakMap<object, boolean>();

/** Whether something that the triggers name is updated or replaced. Being created does not count. */
export function isTriggered(context: PlanContext, subject: Subject, triggers: readonly ReplaceTrigger[]): boolean {
  return triggers.some((trigger) => {
    const { address, path } = trigger;
    const changes = context.ledger.changesOf(address);
    const own = changes?.get(address.key) ?? changes?.get(WILDCARD);
    if (own) return fires(own, trigger);
    if (changes && address.key === undefined && path.length > 0) {
      const detail = 'This resource has several instances, so name one of them before its attribute.';
      return refuse(subject, trigger, detail);
    }
    if (changes && (address.key === undefined || address.key === WILDCARD)) {
      if (path.length > 0) return [...changes.values()].some((change) => fires(change, trigger));
      if (!anyChanged.has(changes))
        anyChanged.set(
          changes,
          [...changes.values()].some((change) => fires(change, trigger)),
        );
      return anyChanged.get(changes);
    }
    if (address.key === undefined ? context.state.resource(address) : context.state.instance(address)) return false;
    return refuse(subject, trigger, 'This names an instance that is not declared.');
  });
}

function refuse(subject: Subject, { address, range }: ReplaceTrigger, detail: string): never {
  const place = formatModule(address.module) || 'the root module';
  subject.note([error(`no change found for ${formatInstance({ ...address, module: [] })} in ${place}`, detail, range)]);
  return subject.abandon();
}

function fires({ action, before, after }: ResourceChange, { path }: ReplaceTrigger): boolean {
  if (action !== 'update' && !isReplacement(action)) return false;
  if (path.length === 0) return true;
  const [old, planned] = [valueAt(before, path), valueAt(after, path)];
  if (old && planned) return !identical(old, planned) || !sameSensitivity(old, planned);
  // Without a schema, what neither side configures is computed, and a new object has its own.
  const computed = after.kind === 'object' && after.rest !== undefined && isReplacement(action);
  return old !== planned || computed || liesInUnknown(after, path);
}

function liesInUnknown(value: ResourceChange['after'], path: ReplaceTrigger['path']): boolean {
  return path.some((_, length) => valueAt(value, path.slice(0, length))?.kind === 'unknown');
}
