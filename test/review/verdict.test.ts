import { describe, expect, it } from 'vitest';
import { decideVerdict, type GateInput, type ProjectStanding } from '../../src/review/verdict';

const PLANNED: ProjectStanding = { name: 'a', engine: 'terraform', outcome: 'changes', digest: 'd1', findings: [] };
const APPLY = { require: 'apply', block: [] } as const;
const NO_DESTROY = { require: 'plan', block: ['destroy'] } as const;

function blockers(standing: Partial<ProjectStanding>, input: Partial<GateInput> = {}) {
  const verdict = decideVerdict({
    expected: [{ name: 'a', engine: 'terraform' }],
    results: [{ ...PLANNED, ...standing }],
    gate: { require: 'plan', block: [] },
    ...input,
  });
  expect(verdict.passed).toBe(verdict.blockers.length === 0);
  return verdict.blockers.map(({ kind }) => kind);
}

describe('the gate', () => {
  it('passes a plan, and a change with no projects', () => {
    expect(blockers({ findings: ['destroy', 'warning'] })).toEqual([]);
    expect(blockers({}, { expected: [], results: [], gate: APPLY })).toEqual([]);
  });

  it('never passes a missing result, or a preview in place of a plan', () => {
    expect(blockers({ name: 'other' })).toEqual(['missing-result']);
    expect(blockers({ engine: 'preview', outcome: 'no-changes' })).toEqual(['missing-result']);
  });

  it('fails on errors, which no waiver covers', () => {
    expect(blockers({ outcome: 'failed' }, { waivers: [{ project: 'a', digest: 'd1' }] })).toEqual(['error']);
    expect(blockers({}, { diagnostics: [{ severity: 'error', summary: 'Unknown setting' }] })).toEqual(['error']);
  });

  it('waives a finding only for the plan that was accepted', () => {
    const findings = ['destroy', 'warning'] as const;
    expect(blockers({ findings }, { gate: NO_DESTROY })).toEqual(['destroy']);
    expect(blockers({ findings }, { gate: NO_DESTROY, waivers: [{ project: 'a', digest: 'd1' }] })).toEqual([]);
    expect(blockers({ findings }, { gate: NO_DESTROY, waivers: [{ project: 'a', digest: 'd0' }] })).toEqual([
      'destroy',
    ]);
  });

  it.each([
    ['changes', ['not-applied']],
    ['state-only', ['not-applied']],
    ['deferred', ['not-applied']],
    ['no-changes', []],
    ['applied', []],
  ] as const)('when it requires an apply, finds in %s: %j', (outcome, expected) => {
    expect(blockers({ outcome }, { gate: APPLY })).toEqual(expected);
  });

  it('holds a deleted project with state until it is accepted', () => {
    const deleted = { engine: 'preview', abandonsState: true } as const;
    const expected = [{ name: 'a', engine: 'preview' }] as const;
    expect(blockers(deleted, { expected })).toEqual(['destroy']);
    expect(blockers(deleted, { expected, gate: APPLY, waivers: [{ project: 'a', digest: 'd1' }] })).toEqual([]);
  });
});
