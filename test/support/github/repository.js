/** A repository on the stand-in, and what people do to it. Each act gives the event that GitHub would send. */
import { mergeCommits } from './git.js';
import { commitFiles, initRepository, readRefs, setRef } from './objects.js';

export function account(login) {
  return { login, type: login.endsWith('[bot]') ? 'Bot' : 'User' };
}

export class Repository {
  defaultBranch = 'main';
  /** Whoever is not listed can only read. */
  permissions = new Map([
    ['author', 'write'],
    ['reviewer', 'write'],
    ['maintainer', 'maintain'],
    ['admin', 'admin'],
  ]);
  isPrivate = true;
  protectedBranches = new Set();
  /** Whether GraphQL may write refs. Git always may. */
  allowsUpdateRefs = true;
  pulls = new Map();
  issues = [];
  comments = [];
  /** Newest first, as GitHub lists them. */
  statuses = [];
  checkRuns = [];
  /** Each workflow run's `status` and `run_attempt`, by id. */
  workflowRuns = new Map();
  /** How git is served: `v2` as on GitHub, `v0` with no fetching by hash, or `dumb` as plain files. */
  protocol = 'v2';
  /** Called with each API request and its answer. It gives the answer to send, or throws a `Refusal`. */
  rewrite = undefined;
  #branches = new Map();
  #commits = 0;

  constructor(github, dir, fullName, files) {
    [this.owner, this.name] = fullName.split('/');
    Object.assign(this, { github, dir, fullName, id: github.nextId(), installationId: 1 });
    initRepository(dir, this.defaultBranch);
    this.commit(this.defaultBranch, files);
  }

  get json() {
    return {
      id: this.id,
      node_id: `R_${this.id}`,
      name: this.name,
      full_name: this.fullName,
      owner: { login: this.owner },
      private: this.isPrivate,
      default_branch: this.defaultBranch,
      html_url: `${this.github.url}/${this.fullName}`,
      clone_url: `${this.github.url}/${this.fullName}.git`,
    };
  }

  event(name, payload, sender = 'author') {
    const common = { repository: this.json, sender: account(sender), installation: { id: this.installationId } };
    return { name, payload: { ...payload, ...common } };
  }

  /** The time of the next commit. The same acts give the same hashes in every run. */
  nextSecond() {
    return ++this.#commits;
  }

  tip(branch) {
    return this.#branches.get(branch);
  }

  /** Adds a commit to a branch, which starts from the default branch if it is new. */
  commit(branch, files) {
    const sha = commitFiles(
      this.dir,
      `refs/heads/${branch}`,
      this.tip(branch) ?? this.tip(this.defaultBranch),
      files,
      this.nextSecond(),
    );
    this.#branches.set(branch, sha);
    return sha;
  }

  merge(branch, sha) {
    this.#branches.set(
      branch,
      mergeCommits(this.dir, `refs/heads/${branch}`, this.tip(branch), sha, this.nextSecond()),
    );
    return this.tip(branch);
  }

  /** The names of the refs under `prefix`. */
  refs(prefix) {
    return [...readRefs(this.dir).keys()].filter((ref) => ref.startsWith(prefix));
  }

  /** Takes `author`, `base`, `draft`, `fork`, and `head` to propose a commit that exists already. */
  openPull(files, options = {}) {
    const pull = new PullRequest(this, this.pulls.size + 1, options);
    this.pulls.set(pull.number, pull);
    if (options.head) setRef(this.dir, `refs/pull/${pull.number}/head`, options.head);
    else pull.push(files);
    return pull;
  }

  openIssue(login, fields) {
    this.issues.push({ ...fields, number: this.github.nextId(), state: 'open', user: account(login) });
    return this.issues.at(-1);
  }

  /** The newest status of a commit in a context. */
  status(sha, context = 'planwright') {
    return this.statuses.find((status) => status.sha === sha && status.context === context);
  }
}

class PullRequest {
  state = 'open';
  merged = false;
  reviews = [];
  reviewComments = [];

  constructor(repo, number, { author = 'author', base = repo.defaultBranch, draft = false, fork = false, head }) {
    Object.assign(this, { repo, number, author, base, draft, fork, head, baseSha: repo.tip(base) });
  }

  get json() {
    const { repo, number, author } = this;
    const fork = { id: -repo.id, name: repo.name, full_name: `${author}/${repo.name}`, owner: { login: author } };
    return {
      number,
      state: this.state,
      draft: this.draft,
      merged: this.merged,
      merged_at: this.mergedAt ?? null,
      merge_commit_sha: this.mergeCommit ?? null,
      user: account(author),
      html_url: `${repo.json.html_url}/pull/${number}`,
      head: { sha: this.head, ref: `change-${number}`, repo: this.fork ? fork : repo.json },
      base: { sha: this.baseSha, ref: this.base, repo: repo.json },
    };
  }

  get comments() {
    return this.repo.comments.filter((comment) => comment.issue === this.number);
  }

  /** The gate on the newest commit. */
  get status() {
    return this.repo.status(this.head);
  }

  event(action = 'opened', name = 'pull_request') {
    return this.repo.event(name, { action, number: this.number, pull_request: this.json }, this.author);
  }

  push(files) {
    const before = this.head;
    this.head = commitFiles(
      this.repo.dir,
      `refs/pull/${this.number}/head`,
      before ?? this.baseSha,
      files,
      this.repo.nextSecond(),
    );
    const { name, payload } = this.event('synchronize');
    return { name, payload: { ...payload, before } };
  }

  /** Merges the base branch into the head. The base's hash in events stays as it was, as it can on GitHub. */
  updateBranch() {
    const { repo } = this;
    this.head = mergeCommits(
      repo.dir,
      `refs/pull/${this.number}/head`,
      this.head,
      repo.tip(this.base),
      repo.nextSecond(),
    );
    return this.event('synchronize');
  }

  comment(login, body) {
    const comment = this.repo.github.addComment(this.repo, this.number, login, body);
    const issue = { number: this.number, state: this.state, pull_request: { html_url: this.json.html_url } };
    return this.repo.event('issue_comment', { action: 'created', issue, comment: { ...comment } }, login);
  }

  review(login, state = 'APPROVED') {
    this.reviews.push({ id: this.repo.github.nextId(), user: account(login), state, commit_id: this.head });
  }

  close({ merge = false } = {}) {
    if (merge)
      Object.assign(this, { mergeCommit: this.repo.merge(this.base, this.head), mergedAt: new Date().toISOString() });
    Object.assign(this, { state: 'closed', merged: merge });
    return this.event('closed');
  }

  /** Puts the pull request in the merge queue, behind the commit `base_sha`. */
  enqueue(base_sha = this.repo.tip(this.base)) {
    const head_ref = `refs/heads/gh-readonly-queue/${this.base}/pr-${this.number}-${base_sha}`;
    const head_sha = mergeCommits(this.repo.dir, head_ref, base_sha, this.head, this.repo.nextSecond());
    const merge_group = { head_sha, head_ref, base_sha, base_ref: `refs/heads/${this.base}` };
    return this.repo.event('merge_group', { action: 'checks_requested', merge_group });
  }

  /** The end of a workflow that the pull request started. GitHub names no pull request that comes from a fork. */
  workflowCompleted(id = this.repo.github.nextId()) {
    const { sha, ref, repo } = this.json.head;
    const workflow_run = {
      id,
      event: 'pull_request',
      head_sha: sha,
      head_branch: ref,
      head_repository: repo,
      pull_requests: this.fork ? [] : [{ number: this.number }],
    };
    return this.repo.event('workflow_run', { action: 'completed', workflow_run }, this.author);
  }
}
