/**
 * What was reviewed, kept hidden at the end of the review comment. Anyone with write permission can edit a comment,
 * so a record counts only while the hash of its whole comment is the seal on our commit status.
 */
import { createHash } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { PlanFingerprint } from '../../review/plans/compare';
import type { Blocker, ProjectResult, Verdict } from '../../review/result';
import type { Settings } from '../../review/settings/settings';
import { decideVerdict, type ProjectStanding, type Waiver } from '../../review/verdict';
import { REVIEW_MARKER } from '../comments';
import { Refusal } from '../refusal';

const VERSION = 1;
const RECORD = /\n\n<!-- planwright-record v(\d+) ([\w+/=]*) -->$/;

/** What a record may take of the comment before its optional parts are left out. */
const MAX_RECORD_BYTES = 16_000;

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
  readonly waivers: readonly Acceptance[];
  /** The projects that this pull request has applied, from any of its commits. */
  readonly applied: readonly string[];
  /** An earlier record of this commit was lost, so there is no telling which plans its approvers saw. */
  readonly followsLoss: boolean;
}

export function verdictOf({ projects, diagnostics, waivers }: ReviewRecord, gate: Settings['gate']): Verdict {
  return decideVerdict({
    expected: projects,
    results: projects.map(({ standing }) => standing),
    gate,
    waivers,
    diagnostics,
  });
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

/** The text that ends the comment. */
export function encodeRecord(record: ReviewRecord): string {
  let data = '';
  for (const omitted of [{}, { outline: undefined }, { outline: undefined, fingerprint: undefined }]) {
    const projects = record.projects.map((project) => ({ ...project, ...omitted }));
    data = deflateRawSync(JSON.stringify({ ...record, projects })).toString('base64');
    if (data.length <= MAX_RECORD_BYTES) break;
  }
  return data.length > 3 * MAX_RECORD_BYTES ? '' : `\n\n<!-- planwright-record v${VERSION} ${data} -->`;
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
