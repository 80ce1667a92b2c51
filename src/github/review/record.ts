/**
 * What was reviewed, kept hidden at the end of the review comment. Anyone with write permission can edit a comment,
 * so a record counts only while the hash of its whole comment is the seal on our commit status.
 */
import { createHash } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { PlanFingerprint } from '../../review/plans/compare';
import type { Blocker, ProjectResult, UnformattedFile, UnpreviewedFile, Verdict } from '../../review/result';
import type { ReviewSketch } from '../../review/report/since';
import type { Settings } from '../../review/settings/settings';
import { decideVerdict, type ProjectStanding, type Waiver } from '../../review/verdict';
import { REVIEW_MARKER } from '../comments';
import { Refusal } from '../refusal';

const VERSION = 1;
const RECORD = /\n\n<!-- planwright-record v(\d+) ([\w+/=]*) -->$/;

/** What a record may take of the comment before its optional parts are left out. */
const MAX_RECORD_BYTES = 16_000;

/** What it may take without them, which leaves the report room for its destroys and errors. */
const MAX_BARE_RECORD_BYTES = 48_000;

/** A waiver names this in place of a project for the findings outside any, and the commit in place of a digest. */
export const OUTSIDE_PROJECTS = '';

/** What was written before a plan was shown, and so cannot have meant that plan. */
export interface Premature {
  readonly reviews: readonly number[];
  readonly comments: readonly number[];
}

export interface RecordedProject extends Pick<ProjectResult, 'name' | 'dir' | 'workspace'> {
  /** The configured engine. The project has been planned once its standing has this engine too. */
  readonly engine: ProjectResult['engine'];
  readonly standing: ProjectStanding;
  readonly premature?: Premature;
  readonly fingerprint?: PlanFingerprint;
  /** Enough to list the project in a later report, without any value. */
  readonly outline?: Pick<ProjectResult, 'plan' | 'diagnostics'>;
}

export interface Acceptance extends Waiver {
  readonly by: string;
}

export interface ReviewRecord {
  readonly head: string;
  /** The expected projects, dependencies first. */
  readonly projects: readonly RecordedProject[];
  /** Faults outside any project. */
  readonly diagnostics: readonly JsonDiagnostic[];
  /** The changed files whose effect is not shown. */
  readonly unpreviewed?: readonly Pick<UnpreviewedFile, 'path'>[];
  readonly unformatted?: readonly Pick<UnformattedFile, 'path'>[];
  /** The commands that were written before the findings outside any project were shown. */
  readonly prematureComments?: readonly number[];
  readonly waivers: readonly Acceptance[];
  /** The projects whose apply began, from any commit of this pull request, and that have not been put back since. */
  readonly applied: readonly string[];
  /** An earlier record of this commit was lost, so there is no telling which plans its approvers saw. */
  readonly followsLoss: boolean;
  /** Of this commit's review and of the last one's, for the line on what a push changed. They decide nothing. */
  readonly sketches?: { readonly own?: ReviewSketch; readonly earlier?: ReviewSketch };
  /** The number of projects, if they were too many to record. Such a record serves no command. */
  readonly overflow?: number;
}

export function verdictOf(record: ReviewRecord, gate: Settings['gate']): Verdict {
  const { head, projects, waivers } = record;
  const results = projects.map(({ standing }) => standing);
  const verdict = decideVerdict({ ...record, expected: projects, results, gate });
  if (!waivers.some(({ project, digest }) => project === OUTSIDE_PROJECTS && digest === head)) return verdict;
  const waived = findingsOf(verdict).filter(({ project }) => project === undefined);
  const blockers = verdict.blockers.filter((blocker) => !waived.includes(blocker));
  return { passed: blockers.length === 0, blockers };
}

/** The blockers that a maintainer can accept. */
export function findingsOf({ blockers }: Verdict): Blocker[] {
  return blockers.filter(({ kind }) => kind !== 'error' && kind !== 'missing-result' && kind !== 'not-applied');
}

/** Whether the project has a result from an engine that works on real state. */
export function isPlanned({ engine, standing }: RecordedProject): boolean {
  return standing.engine === engine && engine !== 'preview' && engine !== 'external';
}

export function awaitsApply(project: RecordedProject): boolean {
  return isPlanned(project) && ['changes', 'state-only', 'deferred'].includes(project.standing.outcome);
}

export interface EncodedRecord {
  /** What ends the comment. */
  readonly text: string;
  /** Whether the projects were left out. */
  readonly overflows: boolean;
}

/** Only a plan that is still to be applied or accepted needs its digest. */
function bare(project: RecordedProject): RecordedProject {
  const { name, dir, workspace, engine, standing, premature } = project;
  const needsDigest = awaitsApply(project) || standing.findings.length > 0 || standing.abandonsState;
  return needsDigest
    ? { name, dir, workspace, engine, standing, premature }
    : { name, dir, workspace, engine, standing: { ...standing, digest: null } };
}

/**
 * Gives up what matters least first; one file of a list decides the gate as all of them do. The last form always fits,
 * and says that it is incomplete.
 */
export function encodeRecord(record: ReviewRecord): EncodedRecord {
  const { head, projects, unpreviewed, unformatted, waivers, applied } = record;
  const without = (omitted: Partial<RecordedProject>): ReviewRecord => ({
    ...record,
    sketches: undefined,
    projects: projects.map((project) => ({ ...project, ...omitted })),
  });
  const stub = { head, projects: [], diagnostics: [], followsLoss: true, overflow: projects.length };
  const forms: [form: () => ReviewRecord, maxBytes: number][] = [
    [() => record, MAX_RECORD_BYTES],
    [() => without({ outline: undefined }), MAX_RECORD_BYTES],
    [() => without({ outline: undefined, fingerprint: undefined }), MAX_BARE_RECORD_BYTES],
    [
      () => ({
        ...record,
        sketches: undefined,
        projects: projects.map(bare),
        unpreviewed: unpreviewed?.slice(0, 1),
        unformatted: unformatted?.slice(0, 1),
      }),
      MAX_BARE_RECORD_BYTES,
    ],
    [() => ({ ...stub, waivers, applied }), MAX_RECORD_BYTES],
  ];
  const encode = (form: ReviewRecord): EncodedRecord => ({
    text: `\n\n<!-- planwright-record v${VERSION} ${deflateRawSync(JSON.stringify(form)).toString('base64')} -->`,
    overflows: form.overflow !== undefined,
  });
  for (const [form, maxBytes] of forms) {
    const encoded = encode(form());
    if (encoded.text.length <= maxBytes) return encoded;
  }
  return encode({ ...stub, waivers: [], applied: [] });
}

/** Markdown. */
export function overflowAdvice(projects: number): string {
  return (
    `The review of ${projects} projects is too large to record in one comment, so \`/apply\`, \`/accept\` and ` +
    '`/state mv` cannot be used. Split the pull request.'
  );
}

export function commentBody(report: string, encodedRecord: string): string {
  // Through UTF-8, so that half of a clipped surrogate pair is sent as it is hashed.
  return `${REVIEW_MARKER}\n${Buffer.from(report).toString().trim()}${encodedRecord}`;
}

/** Without what a server may change in storing it: the ends of lines, and NUL. */
function normalized(body: string): string {
  return body
    .replaceAll('\0', '')
    .split(/\r\n?|\n/)
    .map((line) => line.trimEnd())
    .join('\n')
    .trim();
}

export function sealOf(body: string): string {
  return createHash('sha256').update(normalized(body)).digest('base64url');
}

export interface ParsedComment {
  readonly version: number;
  readonly report: string;
  readonly record: ReviewRecord;
}

/** What a comment claims. Only `record.head` is checked: the rest is good once the seal has been compared. */
export function parseReviewComment(body: string): ParsedComment | undefined {
  const text = normalized(body);
  const match = RECORD.exec(text);
  if (!match) return undefined;
  try {
    const json = inflateRawSync(Buffer.from(match[2]!, 'base64'), { maxOutputLength: 1 << 24 }).toString();
    const record = JSON.parse(json) as ReviewRecord;
    const report = text.slice(REVIEW_MARKER.length, match.index).trim();
    return /^[0-9a-f]{40,64}$/.test(record.head) ? { version: Number(match[1]), report, record } : undefined;
  } catch {
    return undefined;
  }
}

export function requireKnownVersion({ version }: ParsedComment): void {
  if (version > VERSION) {
    throw new Refusal(`The review record has version ${version}, from a newer Planwright. Upgrade this one.`);
  }
}
