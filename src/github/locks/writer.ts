/** A change of one ref, from the commit at which it was seen. An absent commit means that there is no ref. */
export interface RefUpdate {
  readonly ref: string;
  readonly from?: string;
  readonly to?: string;
}

/** A way to write locks. */
export interface LockWriter {
  /** Makes a commit with no files, and gives its hash. It takes effect once a ref points at it. */
  commit(message: string): Promise<string>;
  /** Changes all of the refs, or throws and changes none if one is no longer as it was seen. */
  update(updates: readonly RefUpdate[]): Promise<void>;
}
