import { LIMITS } from '../../../language/limits';
import { runGit, runGitSync, type GitCall } from './run-git';

/** The most that one call of git loads, so that a hint to prefetch cannot exhaust memory. */
const BATCH_BYTES = 128 * 2 ** 20;
const SMALL_BLOB = 64 * 2 ** 10;

/** A repository's blobs by id, read in batches and kept, so that a file in two revisions is read once. */
export class BlobCache {
  private readonly sizes = new Map<string, number>();
  private readonly contents = new Map<string, Buffer>();
  private waiting: { readonly requests: (readonly string[])[]; readonly done: Promise<void> } | undefined;

  constructor(private readonly call: GitCall) {}

  /** Calls that are made together, as for the two sides of a review, share their git processes. */
  prefetch(ids: readonly string[]): Promise<void> {
    this.waiting ??= { requests: [], done: Promise.resolve().then(() => this.fetchWaiting()) };
    this.waiting.requests.push(ids);
    return this.waiting.done;
  }

  private async fetchWaiting(): Promise<void> {
    const ids = this.waiting!.requests.flat();
    this.waiting = undefined;
    const ask = (mode: string, wanted: readonly string[]): Promise<Buffer> =>
      runGit(['cat-file', mode, '--buffer'], { ...this.call, input: lines(wanted) });
    const unsized = this.unsized(ids);
    if (unsized.length > 0) this.keepSizes(await ask('--batch-check', unsized));
    const unread = this.unread(ids, LIMITS.fileSize.max);
    if (unread.length > 0) this.keepContents(await ask('--batch', unread));
  }

  /** `neighbours` are likely to be wanted next, and come along if git has to be started. */
  size(id: string, neighbours: () => string[]): number | undefined {
    if (!this.sizes.has(id)) this.keepSizes(this.askNow('--batch-check', this.unsized([id, ...neighbours()])));
    return this.sizes.get(id);
  }

  /** `undefined` if the repository lacks the blob. */
  content(id: string, neighbours: () => string[]): Buffer | undefined {
    if (!this.contents.has(id) && this.size(id, neighbours) !== undefined) {
      this.keepContents(this.askNow('--batch', [id, ...this.unread(neighbours(), SMALL_BLOB)]));
    }
    return this.contents.get(id);
  }

  private askNow(mode: string, ids: readonly string[]): Buffer {
    return runGitSync(['cat-file', mode, '--buffer'], { ...this.call, input: lines(ids) });
  }

  private unsized(ids: readonly string[]): string[] {
    return [...new Set(ids)].filter((id) => !this.sizes.has(id));
  }

  private unread(ids: readonly string[], largest: number): string[] {
    let total = 0;
    return [...new Set(ids)].filter((id) => {
      const size = this.sizes.get(id) ?? Infinity;
      return !this.contents.has(id) && size <= largest && (total += size) <= BATCH_BYTES;
    });
  }

  private keepSizes(output: Buffer): void {
    for (const line of output.toString().split('\n')) {
      const [id, , size] = line.split(' ');
      if (size !== undefined) this.sizes.set(id!, Number(size));
    }
  }

  /** Each object is a line `ID TYPE SIZE`, its bytes, and a newline. */
  private keepContents(output: Buffer): void {
    for (let offset = 0; offset < output.length;) {
      const start = output.indexOf('\n', offset) + 1;
      const [id, , size] = output.toString('latin1', offset, start - 1).split(' ');
      if (size !== undefined) this.contents.set(id!, output.subarray(start, start + Number(size)));
      offset = size === undefined ? start : start + Number(size) + 1;
    }
  }
}

function lines(ids: readonly string[]): string {
  return `${ids.join('\n')}\n`;
}
