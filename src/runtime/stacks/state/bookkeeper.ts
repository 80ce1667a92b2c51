/** Keeps a deployment's own state up to date during an apply, in one write before it and one after. */
import { DiagnosticError, type Diagnostic } from '../../../language/diagnostics';
import { isWhollyKnown, type Value } from '../../../language/values/value';
import { asStored } from '../outputs';
import type { ComponentPlan, StackPlan } from '../plan';
import type { DeploymentState } from './deployment-state';
import { writeRecords, type ComponentRecord } from './record';

export class Bookkeeper {
  private readonly records: Map<string, ComponentRecord>;
  /** The instances that were entered by `open` and have not been touched since. */
  private readonly untouched = new Set<string>();

  constructor(private readonly stored: DeploymentState) {
    this.records = new Map(stored.records);
  }

  /** Enters each instance before it has any object, so that none is lost sight of if the process is killed. */
  open(components: readonly ComponentPlan[]): Promise<void> {
    for (const { address, path, needs, inputs } of components) {
      this.records.set(address, { path, requires: needs, inputs: this.records.get(address)?.inputs ?? inputs });
      this.untouched.add(address);
    }
    return this.save();
  }

  begin(address: string): void {
    this.untouched.delete(address);
  }

  /** Until all of it is applied, some of its objects may still need what it used to. */
  applied({ address, path, requires, needs, complete }: ComponentPlan, inputs: ReadonlyMap<string, Value>): void {
    this.records.set(address, { path, requires: complete ? requires : needs, inputs });
  }

  drop(address: string): void {
    this.records.delete(address);
  }

  /** An output that is not known keeps its old value, and none is deleted unless all that was planned `isDone`. */
  async close(plan: StackPlan, evaluated: ReadonlyMap<string, Value>, isDone: boolean): Promise<Diagnostic[]> {
    for (const address of this.untouched) {
      const earlier = this.stored.records.get(address);
      if (earlier) this.records.set(address, earlier);
      else this.drop(address);
    }
    for (const address of plan.dropped) this.drop(address);
    const { outputs } = this.stored.session.state;
    for (const [name, { action }] of plan.outputs) {
      const value = action === 'delete' ? undefined : evaluated.get(name);
      if (value?.kind === 'null' || (action === 'delete' && isDone)) outputs.delete(name);
      else if (value && isWhollyKnown(value)) outputs.set(name, asStored(value));
    }
    try {
      await this.save();
      return [];
    } catch (cause) {
      if (cause instanceof DiagnosticError) return [cause.diagnostic];
      throw cause;
    }
  }

  private save(): Promise<void> {
    const { session } = this.stored;
    writeRecords(session.state, this.records);
    return session.save(session.state);
  }
}
