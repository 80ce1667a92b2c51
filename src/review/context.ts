import type { Environment } from '../runtime/sources/git/run-git';
import type { FetchOptions } from '../runtime/sources/modules/fetcher';
import type { Revision } from '../runtime/sources/revision';
import type { EngineName } from './result';
import type { LoadedSettings } from './settings/settings';

export interface ReviewRequest {
  /** The merge base. */
  readonly base: Revision;
  readonly head: Revision;
  /** From a revision that the change's author does not control. */
  readonly settings: LoadedSettings;
  /** Projects to review whether or not they are affected. `dirs` may also hold names, and excludes all others. */
  readonly selection?: {
    readonly all?: boolean;
    readonly dirs?: readonly string[];
    /** Names of projects to review beside the affected ones. Those that do not exist are passed over. */
    readonly also?: readonly string[];
  };
  /** Replaces every engine that the settings name. */
  readonly engine?: EngineName;
}

/** What a host lends to a review. */
export interface ReviewContext {
  /** For git and the engines. A configuration's preview never sees it. */
  readonly env: Environment;
  /** Milliseconds since the epoch. */
  readonly now: () => number;
  /** Where checkouts and saved plans are kept while they are in use. */
  readonly workDir: string;
  /** A checkout in which `init` may have installed modules. */
  readonly workingTree?: string;
  /** The host's own. They are masked in results, and a variable that holds one is kept from the engines. */
  readonly secrets: readonly string[];
  readonly modules: FetchOptions & {
    /** Keeps a repository's settings from allowing further hosts. */
    readonly fixedHosts?: boolean;
  };
  /** A secret that stays the same between review and apply, if the host has one, to key the digests with. */
  readonly digestKey?: string;
  /** The host's OIDC token for an audience, if it has one. */
  readonly idToken?: (audience: string) => Promise<string>;
  /** Told of each project as work on it starts, with its place among `total`, counted from 1. */
  readonly onProgress?: (project: string, position: number, total: number) => void;
  /** How many processor cores the previews of one review may use. By default, one. */
  readonly cores?: number;
  /** Interrupts the engines, which then save their state. */
  readonly signal?: AbortSignal;
}
