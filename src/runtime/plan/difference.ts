/** Works out with the provider what a managed object must become. The applier does so again with final values. */
import { identical } from '../../language/values/equality';
import { markedPaths } from '../../language/values/marks';
import { valueAt, type Path } from '../../language/values/paths';
import { NULL, SENSITIVE, deepMarks, type Value } from '../../language/values/value';
import { BUILTIN_PROVIDER } from '../addresses/provider-address';
import type { Lifecycle } from '../config/module';
import type { DesiredInstance } from '../eval/glue';
import { whenReady, type Eventually } from '../eventually';
import type { DeferralReason, Provider, RemoteObject } from '../providers/provider';
import { ignoreChanges } from './objects/ignore-changes';
import { proposeObject, withEmptyBlocks, withoutWriteOnly } from './objects/proposed';
import { planFault } from './objects/valid-plan';
import type { Subject } from './subject';

export interface Difference {
  readonly action: 'no-op' | 'create' | 'update' | 'replace';
  /** With its sensitive marks. */
  readonly planned: RemoteObject;
  /** What the provider was given, after `ignore_changes`. */
  readonly config: Value;
  readonly replacePaths: readonly Path[];
  readonly legacyTypeSystem: boolean;
  readonly deferred: DeferralReason | undefined;
}

export function planCreation(
  subject: Subject,
  desired: DesiredInstance,
  replaces?: RemoteObject,
): Eventually<Difference> {
  const prior = { value: subject.absent, private: replaces?.private };
  return askProvider(subject, prior, desired.config, { replaces });
}

/** `prior` exists, and has its marks. */
export async function planUpdate(
  subject: Subject,
  desired: DesiredInstance,
  prior: RemoteObject,
  forceReplacement = false,
): Promise<Difference> {
  const ignored = desired.resource.config.lifecycle.ignoreChanges;
  // Even a preview, whose provider has no schema, keeps whole objects of the built-in types.
  const schema = desired.resource.provider === BUILTIN_PROVIDER ? desired.resource.schema : subject.schema;
  const config = ignoreChanges(ignored, prior.value, desired.config, schema?.block);
  const update = await askProvider(subject, prior, config, { ignored });
  const { planned, replacePaths } = update;
  if (forceReplacement || replacePaths.length > 0) {
    const creation = await planCreation(subject, desired, { ...prior, private: planned.private });
    return { ...creation, action: 'replace', replacePaths, deferred: update.deferred ?? creation.deferred };
  }
  const same = identical(prior.value, planned.value) && sameSensitivity(prior.value, planned.value);
  return { ...update, action: same ? 'no-op' : 'update' };
}

function askProvider(
  subject: Subject,
  prior: RemoteObject,
  marked: Value,
  { replaces, ignored = [] }: { replaces?: RemoteObject; ignored?: Lifecycle['ignoreChanges'] },
): Eventually<Difference> {
  const block = subject.schema?.block;
  const before = subject.bare(prior.value);
  const config = subject.bare(marked);
  const stored = block ? withoutWriteOnly(block, config) : config;
  const proposed = block ? proposeObject(block, before, stored) : config;
  const planning = subject.provider.planChange({
    prior: { ...prior, value: before },
    replaces: replaces && { ...replaces, value: subject.bare(replaces.value) },
    config,
    proposed,
    ...subject.request,
  });
  return whenReady(planning, (answer) =>
    readAnswer(subject, subject.accept(answer), { before, marked, config, stored, ignored }),
  );
}

/** What a provider was asked to plan. */
interface Question {
  readonly before: Value;
  /** The configuration with its marks, without them, and also without its write-only arguments. */
  readonly marked: Value;
  readonly config: Value;
  readonly stored: Value;
  readonly ignored: Lifecycle['ignoreChanges'];
}

function readAnswer(
  subject: Subject,
  answer: Awaited<ReturnType<Provider['planChange']>>,
  { before, marked, config, stored, ignored }: Question,
): Difference {
  const block = subject.schema?.block;
  const { object, requiresReplace = [], legacyTypeSystem = false, deferred } = answer;
  if (!object || object.value.kind === 'null') subject.blame('Provider produced invalid plan', 'no object was planned');
  let value: Value = object.value;
  if (block && legacyTypeSystem) {
    value = withoutWriteOnly(block, withEmptyBlocks(block, value));
    // The older SDK may rewrite a value that it was handed, by hashing it for example, and so change what is ignored.
    value = ignored === 'all' ? before : ignoreChanges(ignored, before, value, block);
  } else if (block && !deferred) {
    const fault = planFault(block, { prior: before, config: stored, planned: value });
    if (fault) subject.blame('Provider produced invalid plan', `in the planned object ${fault}`);
  }
  const changed = (path: Path): boolean => {
    const isWriteOnly =
      stored !== config && valueAt(stored, path)?.kind === 'null' && valueAt(config, path)?.kind !== 'null';
    return isWriteOnly || !identical(valueAt(before, path) ?? NULL, valueAt(value, path) ?? NULL);
  };
  return {
    action: 'create',
    planned: { ...object, value: subject.marked(value, block ? withoutWriteOnly(block, marked) : marked) },
    config,
    replacePaths: before.kind === 'null' ? [] : requiresReplace.filter(changed),
    legacyTypeSystem,
    deferred,
  };
}

/** An object whose parts become sensitive, or cease to be, is updated so that state records it. */
export function sameSensitivity(a: Value, b: Value): boolean {
  if (((deepMarks(a) | deepMarks(b)) & SENSITIVE) === 0) return true;
  return JSON.stringify(markedPaths(a, SENSITIVE)) === JSON.stringify(markedPaths(b, SENSITIVE));
}

/** Gives the provider's notes for the delete, and lets it object. */
export async function planDeletion(
  subject: Subject,
  prior: RemoteObject,
): Promise<{ private?: string; deferred?: DeferralReason }> {
  const { absent } = subject;
  const request = {
    ...subject.request,
    prior: { ...prior, value: subject.bare(prior.value) },
    config: absent,
    proposed: absent,
  };
  const { object, deferred } = subject.accept(await subject.provider.planChange(request));
  if (object && object.value.kind !== 'null')
    subject.blame('Provider produced invalid plan', 'a delete was planned to leave an object');
  return { private: object?.private ?? prior.private, deferred };
}
