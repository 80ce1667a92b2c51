import { DiagnosticError, locate } from '../../language/diagnostics';
import { Suspension } from '../../language/expressions/scope';
import { isLimitDiagnostic } from '../../language/limits';
import type { SourceRange } from '../../language/source';
import type { Eventually } from '../eventually';
import type { Context } from './context';
import type { Frame } from './frame';

/**
 * Runs synchronous work in a fresh frame, starting it again each time a function has to wait, so the work must have
 * no effect beyond its result and the frame's diagnostics. Gives `undefined` if it went past a limit.
 */
export function attempt<T>(
  context: Context,
  frame: Frame,
  range: SourceRange,
  work: (frame: Frame) => T,
): Eventually<T | undefined> {
  if (context.exceeded) return void frame.diagnostics.push(context.exceeded);
  try {
    return context.timed(work, frame);
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return void frame.diagnostics.push(locate(thrown.diagnostic, range));
    if (!(thrown instanceof Suspension)) throw thrown;
    frame.diagnostics.length = 0;
    return thrown.ready.then(() => attempt(context, frame, range, work));
  } finally {
    if (frame.diagnostics.length > 0) context.exceeded ??= frame.diagnostics.find(isLimitDiagnostic);
  }
}
