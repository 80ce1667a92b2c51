/**
 * The default of `get_env` is a guess, and a guess may add findings but never remove one. So a unit that takes one is
 * previewed twice, with the defaults and with terms, and what only the second finds is added to the first.
 */
import { hasErrors } from '../../../language/diagnostics';
import type { JsonPlan, JsonResourceChange } from '../../../runtime/plan/json-plan';
import { declarationOf } from '../../addresses';
import type { PreviewResult } from '../request';

/** `names` is the clause that says which defaults were taken. */
export function withAnyEnvironment(guessed: PreviewResult, general: PreviewResult, names: string): PreviewResult {
  const assumed = names.replace(/^./, (letter) => letter.toUpperCase());
  if (!general.plan)
    return { ...guessed, assumptions: [...(guessed.assumptions ?? []), { text: `${assumed}.`, decisive: true }] };
  if (!guessed.plan) {
    const note = `This arises only if ${names}.`;
    const guesses = guessed.diagnostics.filter(({ severity }) => severity === 'error');
    const warnings = guesses.map((fault) => ({
      ...fault,
      severity: 'warning' as const,
      detail: `${fault.detail}\n\n${note}`,
    }));
    return hasErrors(general.diagnostics)
      ? guessed
      : { ...general, diagnostics: [...general.diagnostics, ...warnings] };
  }
  const [shown, found] = [changesIn(guessed.plan), changesIn(general.plan)];
  const changed = new Set(shown.map(({ address }) => declarationOf(address)));
  const isNew = ({ address }: { readonly address: string }): boolean => !changed.has(declarationOf(address));
  const added = (general.plan.resource_changes ?? []).filter((change) => isChange(change) && isNew(change));
  const deferred = (general.plan.deferred_changes ?? []).filter((entry) => isNew(entry.resource_change));
  const replaced = new Set(added.map(({ address }) => address));

  const destroyed = new Set(
    [...shown.filter(isDestroy), ...(guessed.possibleDestroys ?? [])].map(({ address }) => declarationOf(address)),
  );
  const doubts = [
    ...(general.possibleDestroys ?? []),
    ...found
      .filter((change) => isDestroy(change) && !isNew(change))
      .map(({ address }) => ({ address, reason: `It may be destroyed unless ${names}.` })),
  ].filter(({ address }) => !destroyed.has(declarationOf(address)));
  const certain = new Set(found.filter(isDestroy).map(({ address }) => address));
  const isAdded = added.length + deferred.length > 0;
  return {
    ...guessed,
    plan: {
      ...guessed.plan,
      resource_changes: [
        ...(guessed.plan.resource_changes ?? []).filter(({ address }) => !replaced.has(address)),
        ...added,
      ],
      deferred_changes: [...(guessed.plan.deferred_changes ?? []), ...deferred],
      applyable: guessed.plan.applyable === true || added.length > 0,
      complete: guessed.plan.complete !== false && deferred.length === 0,
    },
    possibleDestroys: [...(guessed.possibleDestroys ?? []), ...doubts],
    assumptions: [
      ...(guessed.assumptions ?? []),
      {
        text: `${assumed}${isAdded ? ', but for the changes that only other values bring' : ''}.`,
        decisive: shown.some((change) => isDestroy(change) && !certain.has(change.address)),
      },
    ],
    editedBlocks: guessed.editedBlocks && {
      seen: [...guessed.editedBlocks.seen, ...(general.editedBlocks?.seen ?? [])],
      unseen: guessed.editedBlocks.unseen.filter(({ address }) =>
        general.editedBlocks?.unseen.some((edit) => edit.address === address),
      ),
    },
  };
}

export function changesIn({ resource_changes = [], deferred_changes = [] }: JsonPlan): JsonResourceChange[] {
  return [...resource_changes.filter(isChange), ...deferred_changes.map((entry) => entry.resource_change)];
}

function isDestroy({ change }: JsonResourceChange): boolean {
  return change.actions.includes('delete');
}

function isChange({ change, previous_address }: JsonResourceChange): boolean {
  return change.actions[0] !== 'no-op' || previous_address !== undefined || change.importing !== undefined;
}
