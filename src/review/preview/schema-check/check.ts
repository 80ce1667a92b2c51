/**
 * Finds what a provider would refuse, from the tables of facts. This is apart from evaluation, which goes on whatever is
 * found: a table can be wrong for the version in use, and that must not cost a preview its plan.
 */
import { distinctDiagnostics, type Diagnostic } from '../../../language/diagnostics';
import { formatInstance } from '../../../runtime/addresses/addresses';
import type { Module } from '../../../runtime/config/module';
import type { ModuleNode } from '../../../runtime/eval/configuration';
import type { LoadedSide, PlannedSide } from '../side';
import { checkNames } from './names';
import { checkTypes } from './types';

type Side = LoadedSide & Partial<Pick<PlannedSide, 'standIn' | 'plan'>>;

/** The faults that the head has and the base does not. Types are checked only on a side that was planned. */
export function schemaFaults(base: Side | undefined, head: Side): Diagnostic[] {
  const isUpgraded = base !== undefined && head.versions.changesSince(base.versions).length > 0;
  const unchanged = new Set(isUpgraded ? [] : base?.configuration.modules.map(({ module }) => module));
  const isWanted = ({ module }: ModuleNode): boolean => !unchanged.has(module);
  const found = faultsOf(head, isWanted);
  if (found.length === 0) return found;
  // With no lock the configuration may be meant for an older major version, which then has to refuse it too.
  const placeOf = ({ title, range }: Diagnostic): string => [title, range?.file.name, range?.start].join();
  const shared = new Set(faultsOf({ ...head, versions: head.versions.oldest() }, isWanted).map(placeOf));
  const identify = ({ severity, address, detail }: Diagnostic): string =>
    [severity, address, detail.split('\n')[0]].join();
  const old = new Set(base && faultsOf(base, () => true).map(identify));
  return found.filter((fault) => shared.has(placeOf(fault)) && !old.has(identify(fault)));
}

function faultsOf(side: Side, isWanted: (node: ModuleNode) => boolean): Diagnostic[] {
  const { configuration, evaluator, versions, standIn, plan } = side;
  const withSchema = new Set(
    [...evaluator.resources.values()].flatMap(({ schema, provider }) => (schema ? [provider] : [])),
  );
  const modules = new Set<Module>(configuration.modules.filter(isWanted).map(({ module }) => module));
  const idle = new Set(
    plan?.changes.filter(({ action }) => action === 'no-op').map(({ address }) => formatInstance(address)),
  );
  const instances = [
    ...[...(standIn?.desired ?? [])].filter(([address]) => !idle.has(address)).map(([, desired]) => desired),
    ...Array.from(standIn?.questions.values() ?? [], ({ desired }) => desired),
  ];
  const found = distinctDiagnostics([
    ...[...modules].flatMap((module) => checkNames(module, versions, (source) => !withSchema.has(source))),
    ...instances.flatMap((desired) => checkTypes(desired, versions)),
  ]);
  // A doubt about a remote module is not its caller's to settle.
  const remote = new Set(
    configuration.modules.flatMap(({ location, module }) => (location.packageDir ? module.files : [])),
  );
  return found.filter(({ severity, range }) => severity === 'error' || !range || !remote.has(range.file));
}
