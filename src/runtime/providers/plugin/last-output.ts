const KEPT_LINES = 40;
const LONGEST_LINE = 500;

/** What a provider logs is meant for debugging, and may hold credentials and whole requests. */
const LOG_ENTRY = /^\{.*"@(?:caller|level|message)"|^(?:[\d/:.TZ+ -]+ )?\[(?:TRACE|DEBUG|INFO|WARN)\]/;
const PANIC = /^(?:panic|fatal error): /;

/** The end of what a process wrote, without its log. Of a Go panic it keeps the beginning, which has the cause. */
export class LastOutput {
  private lines: string[] = [];
  private unfinished = '';
  private panicked = false;

  add(text: string): void {
    const lines = (this.unfinished + text).split('\n');
    this.unfinished = lines.pop()!.slice(0, LONGEST_LINE);
    for (const line of lines) this.keep(line.slice(0, LONGEST_LINE).trimEnd());
  }

  /** Gives it once, so that a crash that fails many calls is shown with only the first. */
  take(): string {
    this.add('\n');
    return this.lines.splice(0).join('\n').trim();
  }

  private keep(line: string): void {
    if (LOG_ENTRY.test(line)) return;
    if (!this.panicked && PANIC.test(line)) [this.panicked, this.lines] = [true, []];
    if (this.lines.length === KEPT_LINES && !this.panicked) this.lines.shift();
    if (this.lines.length < KEPT_LINES) this.lines.push(line);
  }
}
