/** The comment in which an apply tells how it is going, and how it ended. */
import type { RunResult } from '../../review/engines/engine';
import { planDifferences } from '../../review/plans/compare';
import { diagnosticMarkdown } from '../../review/report/diagnostics-markdown';
import { clip, markdownCode, markdownFence, markdownLink, printable } from '../../review/report/escape';
import type { ProjectResult } from '../../review/result';
import type { Settings } from '../../review/settings/settings';
import { MAX_COMMENT_BYTES } from '../comments';
import type { RecordedProject } from '../review/record';
import type { ApplyContext } from './conditions';

const UPDATE_INTERVAL_MS = 20_000;
const SHOWN_LINES = 30;
const SHOWN_ERRORS = 3;

type Detail = Settings['comment']['detail'];

function tail(lines: readonly string[]): string {
  return markdownFence(
    lines
      .slice(-SHOWN_LINES)
      .map((line) => clip(line, 200))
      .join('\n'),
  );
}

export function whatChanged(reviewed: RecordedProject | undefined, { plan }: ProjectResult): string {
  return reviewed?.fingerprint && plan ? tail(planDifferences(reviewed.fingerprint, plan)) : '';
}

/** A run's first errors and the end of its log, which may hold values such as ids. */
export function describeRun({ diagnostics, log }: RunResult, detail: Detail): string {
  const errors = diagnostics.filter(({ severity }) => severity === 'error').slice(0, SHOWN_ERRORS);
  const parts = errors.map((error) =>
    diagnosticMarkdown({ ...error, detail: clip(error.detail, 2000), snippet: undefined }),
  );
  if (detail === 'full' && log.length > 0) parts.push(`<details><summary>Log</summary>\n\n${tail(log)}\n\n</details>`);
  return parts.join('\n\n');
}

interface Entry {
  readonly line: string;
  readonly details: string;
}

export class Progress {
  private readonly entries: Entry[] = [];
  private running: { readonly name: string; readonly log: string[] } | undefined;
  private shownAt = -Infinity;

  constructor(
    private readonly context: ApplyContext,
    /** What is applied and why, in Markdown. */
    private readonly subtitle: string,
    private readonly detail: Detail,
  ) {}

  begin(name: string): Promise<void> {
    this.running = { name, log: [] };
    return this.showIfDue();
  }

  log(line: string): void {
    this.context.session.host.logger.info(printable(line));
    this.running?.log.push(line);
    void this.showIfDue();
  }

  /** `predicate` completes a sentence about the project. It and `details` are Markdown. */
  note(name: string, predicate: string, details = ''): void {
    this.running = undefined;
    this.entries.push({ line: `${markdownCode(name)} ${predicate}`, details });
    this.context.session.host.logger.info(printable(`${name} ${predicate}`));
  }

  report({ name, diagnostics }: ProjectResult, predicate: string, log: readonly string[]): void {
    this.note(name, predicate, describeRun({ diagnostics, log }, this.detail));
  }

  finish(isComplete: boolean): Promise<void> {
    return this.show(isComplete ? 'Applied' : 'Apply stopped', this.entries);
  }

  private async showIfDue(): Promise<void> {
    const now = this.context.session.host.now();
    if (!this.running || now - this.shownAt < UPDATE_INTERVAL_MS) return;
    this.shownAt = now;
    const details = describeRun({ diagnostics: [], log: this.running.log }, this.detail);
    await this.show('Applying', [
      ...this.entries,
      { line: `${markdownCode(this.running.name)} is being applied.`, details },
    ]);
  }

  /** Every project's line comes before anyone's details, as long as there is room. */
  private show(title: string, entries: readonly Entry[]): Promise<void> {
    const { session, reply } = this.context;
    const heading = `### ${title}\n\n${this.subtitle}`;
    const footer = `Everything is in ${markdownLink('the log', session.host.run.url)}.`;
    let room = MAX_COMMENT_BYTES - Buffer.byteLength(heading + footer) - 100;
    const ifRoom = (text: string): string => ((room -= Buffer.byteLength(text) + 2) >= 0 ? text : '');
    const lines = entries.map(({ line }) => ifRoom(line));
    const parts = entries.flatMap(({ details }, index) => [lines[index], ifRoom(details)]);
    return reply.show([heading, ...parts, footer].filter(Boolean).join('\n\n'));
  }
}
