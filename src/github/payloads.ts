/** The parts of GitHub's payloads that the workflow reads. Whatever it can do without is optional. */

export interface Account {
  readonly login: string;
  readonly type?: string;
}

export interface RepositoryPayload {
  readonly full_name: string;
  readonly default_branch?: string;
  readonly node_id?: string;
  readonly clone_url?: string;
  readonly private?: boolean;
}

export interface PullRequest {
  readonly number: number;
  readonly state?: string;
  readonly draft?: boolean;
  readonly merged?: boolean;
  readonly merged_at?: string | null;
  /** Once it is merged: the merge or squash commit, or the last of those that were rebased. */
  readonly merge_commit_sha?: string | null;
  readonly user?: Account | null;
  /** `repo` is `null` once a fork is deleted. */
  readonly head: {
    readonly sha: string;
    readonly repo?: { readonly full_name?: string; readonly fork?: boolean } | null;
  };
  readonly base: { readonly sha: string; readonly ref?: string };
}

export interface Comment {
  readonly id: number;
  readonly body?: string | null;
  readonly user?: Account | null;
  readonly created_at?: string;
  readonly updated_at?: string;
}

export interface WorkflowRun {
  readonly id?: number;
  readonly event?: string;
  readonly head_sha: string;
  readonly head_branch?: string | null;
  readonly head_repository?: { readonly owner?: Account } | null;
  readonly pull_requests?: readonly { readonly number: number }[];
}

export interface MergeGroup {
  readonly head_sha: string;
  readonly head_ref?: string;
  readonly base_sha: string;
}

export interface EventPayload {
  readonly action?: string;
  readonly repository: RepositoryPayload;
  readonly pull_request?: PullRequest;
  /** The head that a push replaced. */
  readonly before?: string;
  readonly changes?: { readonly base?: unknown };
  readonly issue?: { readonly number: number; readonly pull_request?: unknown };
  /** A command that was given in another way, such as by a button, has no id. */
  readonly comment?: Partial<Comment>;
  readonly workflow_run?: WorkflowRun;
  readonly merge_group?: MergeGroup;
}

export interface GitHubEvent {
  readonly name: string;
  readonly payload: EventPayload;
}
