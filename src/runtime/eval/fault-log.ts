import type { Diagnostic } from '../../language/diagnostics';
import { compareText, countOf } from '../../language/text';

interface Entry {
  readonly diagnostics: Diagnostic[];
  repeats: number;
}

/** Collects diagnostics so that a fault in a module is reported once, however many instances meet it. */
export class FaultLog {
  private readonly entries = new Map<string, Entry>();
  private unread: Entry[] = [];

  /** What one instance met. A title at a place that an earlier instance has already reported is only counted. */
  addFromInstance(diagnostics: readonly Diagnostic[]): void {
    const own = new Set<Entry>();
    const counted = new Set<Entry>();
    for (const diagnostic of diagnostics) {
      const key = placeKey(diagnostic);
      const entry = this.entries.get(key);
      if (!entry) own.add(this.open(key, diagnostic));
      else if (!own.has(entry)) counted.add(entry);
      else if (entry.diagnostics.every(({ detail }) => detail !== diagnostic.detail))
        entry.diagnostics.push(diagnostic);
    }
    for (const entry of counted) entry.repeats++;
  }

  /** Keeps each whose detail differs, for faults that are about one instance and not about the code. */
  addDistinct(diagnostics: readonly Diagnostic[]): void {
    for (const diagnostic of diagnostics) {
      const key = `${placeKey(diagnostic)}\0${diagnostic.detail}`;
      const entry = this.entries.get(key);
      if (entry) entry.repeats++;
      else this.open(key, diagnostic);
    }
  }

  private open(key: string, diagnostic: Diagnostic): Entry {
    const entry = { diagnostics: [diagnostic], repeats: 0 };
    this.entries.set(key, entry);
    this.unread.push(entry);
    return entry;
  }

  /** Those added since the last call, in the order of the source. */
  take(): Diagnostic[] {
    const taken = this.unread.flatMap(({ diagnostics, repeats }) =>
      diagnostics.map((diagnostic) => withRepeats(diagnostic, repeats)),
    );
    this.unread = [];
    return taken.sort(
      ({ range: a }, { range: b }) =>
        compareText(a?.file.name ?? '', b?.file.name ?? '') || (a?.start ?? 0) - (b?.start ?? 0),
    );
  }
}

function placeKey({ severity, title, range }: Diagnostic): string {
  return [severity, title, range?.file.name, range?.start, range?.end].join('\0');
}

/** A warning stays as it is, so that it reads the same when validating and planning both give it. */
function withRepeats(diagnostic: Diagnostic, repeats: number): Diagnostic {
  if (repeats === 0 || diagnostic.severity === 'warning') return diagnostic;
  return {
    ...diagnostic,
    detail: `${diagnostic.detail}\n\nThis also arises in ${countOf(repeats, 'other instance')}.`,
  };
}
