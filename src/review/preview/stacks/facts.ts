/** What a review needs to know of a stack beside its plan: the facts of each component's module, under its address. */
import type { Callee, LoadedStack } from '../../../runtime/stacks/config/load';
import type { PreviewResult } from '../request';
import { addedMoves, locationsOf, opaqueModulesOf } from '../facts';

type Facts = Pick<PreviewResult, 'locations' | 'addedMoves' | 'opaqueModules'>;

export function stackFacts(base: LoadedStack | undefined, head: LoadedStack | undefined): Facts {
  const [before, after] = [declaredIn(base), declaredIn(head)];
  const facts = [...new Set([...before.keys(), ...after.keys()])].map((block) =>
    factsOf(block, before.get(block), after.get(block)),
  );
  return {
    locations: Object.fromEntries(facts.flatMap(({ locations }) => Object.entries(locations))),
    addedMoves: facts.flatMap((entry) => entry.addedMoves),
    opaqueModules: facts.flatMap((entry) => entry.opaqueModules),
  };
}

function declaredIn(stack: LoadedStack | undefined): Map<string, Callee> {
  return new Map(stack?.callees.filter(({ call }) => !call.removal).map((callee) => [callee.block, callee]));
}

function factsOf(block: string, base: Callee | undefined, head: Callee | undefined): Facts {
  const [before, after] = [base?.module?.configuration, head?.module?.configuration];
  const inside = (local: string): string => (local === '' ? block : `${block}.${local}`);
  return {
    locations: Object.fromEntries(
      Object.entries(locationsOf(before, after)).map(([address, place]) => [inside(address), place]),
    ),
    addedMoves: (after ? addedMoves(before, after) : []).map((move) => ({ ...move, module: inside(move.module) })),
    opaqueModules: [
      ...(head?.opaque ? [{ address: block, reason: head.opaque.reason }] : []),
      ...(after ? opaqueModulesOf(after) : []).map((module) => ({ ...module, address: inside(module.address) })),
    ],
  };
}
