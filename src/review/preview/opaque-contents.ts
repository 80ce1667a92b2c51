/** The objects inside an opaque module that the change names itself, in `import` and `removed` blocks. */
import {
  formatDeclaration,
  formatInstance,
  formatModule,
  type InstanceAddress,
} from '../../runtime/addresses/addresses';
import { descend, type Configuration } from '../../runtime/eval/configuration';
import type { JsonChange, JsonResourceChange } from '../../runtime/plan/json-plan';
import type { PlanResult } from '../../runtime/plan/planner';
import { importSource } from '../../runtime/plan/to-json';

type Planned = Pick<PlanResult, 'imports'> & { readonly configuration: Configuration };

export interface RemovedObject {
  readonly address: InstanceAddress;
  readonly destroy: boolean;
}

function isInside({ root }: Configuration, { module }: InstanceAddress): boolean {
  return descend(root, module)?.opaque !== undefined;
}

function removedBlocks({ modules }: Configuration): RemovedObject[] {
  return modules.flatMap(({ path, module }) =>
    module.removed.flatMap(({ from, destroy }) => {
      const calls = [...path.map((name) => ({ name, key: undefined })), ...from.module];
      return from.resource ? [{ address: { ...from.resource, module: calls, key: undefined }, destroy }] : [];
    }),
  );
}

/** The blocks that the base has too were applied with it. */
export function newlyRemovedInside(base: Configuration, head: Configuration): RemovedObject[] {
  const old = new Set(removedBlocks(base).map(({ address }) => formatDeclaration(address)));
  return removedBlocks(head).filter(({ address }) => isInside(base, address) && !old.has(formatDeclaration(address)));
}

export function changesInside(base: Planned | undefined, head: Planned): JsonResourceChange[] {
  const imported = new Set(base?.imports.map(({ to }) => formatInstance(to)));
  return [
    ...head.imports
      .filter(({ to }) => isInside(head.configuration, to) && !imported.has(formatInstance(to)))
      .map((request) =>
        changeOf(request.to, { actions: ['no-op'], before: {}, after: {}, importing: importSource(request) }),
      ),
    ...(base ? newlyRemovedInside(base.configuration, head.configuration) : []).map(({ address, destroy }) =>
      changeOf(address, { actions: [destroy ? 'delete' : 'forget'], before: {}, after: null }),
    ),
  ];
}

function changeOf(address: InstanceAddress, change: JsonChange): JsonResourceChange {
  const { module, mode, type, name, key } = address;
  const index = typeof key === 'symbol' ? undefined : key;
  return { address: formatInstance(address), module_address: formatModule(module), mode, type, name, index, change };
}
