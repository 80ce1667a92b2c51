/** Where the expressions of a stack's files are evaluated. Functions, limits and frames are those of modules. */
import { hasErrors, type Diagnostic } from '../../../language/diagnostics';
import type { SourceRange } from '../../../language/source';
import { attempt } from '../../eval/attempt';
import { Context, type Phase } from '../../eval/context';
import type { Environment } from '../../eval/environment';
import { FaultLog } from '../../eval/fault-log';
import { Frame, type Bindings } from '../../eval/frame';
import { ModuleInstance } from '../../eval/instances';
import type { StackNode } from '../config/load';

export class Evaluation {
  readonly log = new FaultLog();
  private readonly places = new Map<StackNode, { readonly context: Context; readonly module: ModuleInstance }>();

  constructor(
    readonly environment: Environment,
    readonly phase: Phase,
  ) {}

  /** Runs `work` in a frame of the stack. Gives `undefined` after an error, which is in the log. */
  async run<T>(
    node: StackNode,
    bindings: Bindings,
    range: SourceRange,
    work: (frame: Frame) => T,
  ): Promise<T | undefined> {
    const { context, module } = this.placeOf(node);
    const frame = new Frame(context, module, bindings);
    const result = await attempt(context, frame, range, work);
    this.log.addFromInstance(frame.diagnostics);
    return hasErrors(frame.diagnostics) ? undefined : result;
  }

  report(diagnostic: Diagnostic): undefined {
    this.log.addFromInstance([diagnostic]);
    return undefined;
  }

  private placeOf(node: StackNode): { context: Context; module: ModuleInstance } {
    if (!this.places.has(node)) {
      const { stack: module, location } = node;
      const place = {
        path: [],
        module,
        location,
        parent: undefined,
        call: undefined,
        children: new Map(),
        hollow: false,
      };
      const context = new Context(location, this.environment, this.phase);
      this.places.set(node, { context, module: new ModuleInstance(place) });
    }
    return this.places.get(node)!;
  }
}
