/** What is wrong or risky: diagnostics, policy, hazards, renames and formatting. */
import type { Severity } from '../../../language/diagnostics';
import type { JsonDiagnostic } from '../../../language/diagnostics-json';
import { countOf } from '../../../language/text';
import { placeMoves } from '../../findings/moves/blocks';
import { unmendedMoves } from '../../findings/hazards/declared-moves';
import { listed } from '../../plans/wording';
import type { Hazard, Review, SourceLocation, SuggestedMove } from '../../result';
import { clip } from '../escape';
import type { Markup } from '../markup';
import {
  alike,
  chunks,
  distinct,
  foundIn,
  type Exhibit,
  type Found,
  type Item,
  type ReportSubject,
  type Topic,
} from './item';
import { EVERY_BLOCK, linesPhrase, occurrencesPhrase } from './places';

const LONGEST_TITLE = 300;
export const FILES_PER_LINE = 10;
const MAX_NAMED_PLACES = 3;
const LONGEST_GIST = 200;

/** Blocks are offered in batches, so that thousands of them need not all fit or all go. */
const MOVES_PER_BATCH = 25;

function at(locations: readonly (SourceLocation | undefined)[], markup: Markup): string {
  const known = locations.filter((location) => location !== undefined);
  return known.length > 0 ? ` at ${linesPhrase(known, markup)}` : '';
}

function locationOf({ range }: JsonDiagnostic): SourceLocation | undefined {
  return range && { path: range.filename, line: range.start.line, endLine: range.end.line, revision: 'head' };
}

/** Diagnostics have one cause if they say the same of one place, or the same in the same words of several. */
export function byCause(found: readonly Found<JsonDiagnostic>[]): Found<JsonDiagnostic>[][] {
  return alike(
    found,
    ({ severity, summary, range, detail }) => [severity, summary, range ?? detail],
    ({ severity, summary, detail }) => [severity, summary, detail],
  );
}

export function diagnosticGroups(review: Review, severity: Severity): Found<JsonDiagnostic>[][] {
  const all = [...review.diagnostics.map((finding) => ({ finding })), ...foundIn(review, (one) => one.diagnostics)];
  return byCause(all.filter(({ finding }) => finding.severity === severity));
}

export function diagnosticTopic({ review, names, detail }: ReportSubject, severity: Severity): Topic {
  const shown = (diagnostic: JsonDiagnostic): JsonDiagnostic =>
    detail === 'full' || !diagnostic.snippet
      ? diagnostic
      : { ...diagnostic, snippet: { ...diagnostic.snippet, values: [] } };
  const items = diagnosticGroups(review, severity).map((same): Item => {
    const { finding: first } = same[0]!;
    const objects = same.flatMap(({ project, finding: { address } }) => (address ? [{ project, address }] : []));
    const [, ...variants] = alike(same, (one) => one.detail);
    const places = distinct(same.flatMap(({ finding }) => locationOf(finding) ?? []));
    const everyPlace: Exhibit = {
      caption: (markup) => `Every place: ${places.map((place) => linesPhrase([place], markup)).join(', ')}`,
    };
    return {
      head: (markup) => {
        const title = markup.bold(
          `${severity === 'error' ? 'Error' : 'Warning'}: ${markup.text(clip(first.summary, LONGEST_TITLE))}`,
        );
        const where =
          objects.length === same.length
            ? ` with ${occurrencesPhrase(objects, names, markup)}`
            : names.where(same, markup);
        return (
          title +
          at(
            same.map(({ finding }) => locationOf(finding)),
            markup,
          ) +
          where
        );
      },
      gist: first.detail.trim()
        ? (markup) => `. ${markup.text(clip(first.detail.trim().split('\n')[0]!, LONGEST_GIST))}`
        : undefined,
      exhibits: first.snippet || first.detail.trim() ? [{ diagnostic: shown(first) }] : [],
      appendix: [
        ...(places.length > MAX_NAMED_PLACES ? [everyPlace] : []),
        ...variants.map((some): Exhibit => ({
          caption: (markup) => `Also${names.where(some, markup)}:`,
          diagnostic: shown(some[0]!.finding),
        })),
      ],
      isMinor: severity === 'warning',
    };
  });
  return { noun: severity, exhibitNoun: `${severity} detail`, items };
}

export function policyTopic({ review, names, detail }: ReportSubject): Topic {
  const found = foundIn(review, ({ policy }) => policy);
  const items = alike(found, ({ rule, status, severity }) => [rule, status, severity]).map((same): Item => {
    const { rule, status, severity } = same[0]!.finding;
    const objects = same.map(({ project, finding: { address } }) => ({ project, address }));
    const messages = detail === 'full' ? distinct(same.map(({ finding }) => clip(finding.message, 1000))) : [];
    return {
      head: (markup) => {
        const title =
          status === 'broken' ? `Breaks the rule ${markup.code(rule)}` : `The rule ${markup.code(rule)} is undecided`;
        const level = status === 'broken' && severity === 'warning' ? ' (a warning)' : '';
        const places = at(
          same.map(({ finding }) => finding.location),
          markup,
        );
        const said = messages.slice(0, 3).map((message) => ` ${markup.text(message)}`);
        return `${markup.bold(title)}${level} for ${occurrencesPhrase(objects, names, markup, { ...EVERY_BLOCK, blocks: 10 })}${places}.${said.join('')}`;
      },
      appendix: messages.slice(3).map((message) => ({ caption: (markup) => markup.text(message) })),
      size: same.length,
    };
  });
  return { noun: 'policy finding', exhibitNoun: 'advice', items };
}

/** Hazards are one if they say the same, or are of one kind and at one place, as in a module with several calls. */
export function hazardGroups(review: Review, isWanted: (hazard: Hazard) => boolean): Found<Hazard>[][] {
  return alike(
    foundIn(review, ({ hazards }) => hazards.filter(isWanted)),
    ({ kind, title, detail }) => [kind, title, detail],
    ({ kind, location }) => location && [kind, location],
  );
}

export function hazardItem(same: readonly Found<Hazard>[], { names }: ReportSubject): Item {
  const [first, ...variants] = alike(same, ({ title, detail }) => [title, detail]);
  const sentence = (some: readonly Found<Hazard>[], where: readonly Found<Hazard>[], markup: Markup): string => {
    const { title, detail } = some[0]!.finding;
    const places = at(
      some.map(({ finding }) => finding.location),
      markup,
    );
    return `${markup.bold(markup.text(title))}${places}${names.where(where, markup)}. ${markup.text(detail)}`;
  };
  const remedies = alike(
    same.flatMap(({ project, finding }) => (finding.remedies ?? []).map((remedy) => ({ project, finding: remedy }))),
    (remedy) => remedy,
  );
  const projects = new Set(same.map(({ project }) => project)).size;
  return {
    head: (markup) =>
      sentence(first!, same, markup) +
      (variants.length > 0 ? ` There ${variants.length > 1 ? 'are' : 'is'} ${variants.length} more like it.` : ''),
    exhibits: remedies.map((some): Exhibit => {
      const { language, code: text } = some[0]!.finding;
      const isForAll = new Set(some.map(({ project }) => project)).size === projects;
      return {
        caption: isForAll ? undefined : (markup) => `Only${names.where(some, markup)}:`,
        code: { language, text },
      };
    }),
    appendix: variants.map((some) => ({ caption: (markup) => sentence(some, some, markup) })),
  };
}

export function hazardTopic(subject: ReportSubject): Topic {
  const groups = hazardGroups(subject.review, ({ kind }) => kind !== 'opaque-module');
  return { noun: 'hazard', exhibitNoun: 'advice', items: groups.map((same) => hazardItem(same, subject)) };
}

function moveEvidence(moves: readonly SuggestedMove[]): string {
  const kept = moves.flatMap(({ saves }) => saves).length;
  const grounds = distinct(moves.map(({ confidence, reason }) => `${confidence} confidence (${reason})`));
  const check = moves.every(({ verified }) => verified) ? 'checked by planning with it' : 'not checked by a plan';
  return [kept > 0 && `it keeps ${countOf(kept, 'resource')}`, listed(grounds, 3), check].filter(Boolean).join('; ');
}

export function suggestionTopic({ review, names }: ReportSubject): Topic {
  const placed = foundIn(review, (project) =>
    placeMoves(unmendedMoves(project)).flatMap((blocks) =>
      blocks.code.split('\n\n').length <= MOVES_PER_BATCH
        ? [blocks]
        : chunks(blocks.moves, MOVES_PER_BATCH).flatMap((batch) => placeMoves(batch)),
    ),
  );
  const exhibits = alike(placed, ({ code }) => code).map((same): Exhibit => {
    const { code: text, moves } = same[0]!.finding;
    const locations = same.flatMap(({ finding }) => finding.location ?? []);
    return {
      caption: (markup) => {
        const place =
          locations.length > 0 ? `Add this beside ${linesPhrase(locations, markup)}` : 'Add this to the root module';
        return `${place}${names.where(same, markup).replace(' in ', ', for ')}: ${markup.text(moveEvidence(moves))}.`;
      },
      code: { language: 'hcl', text },
      size: moves.length,
    };
  });
  const head = (markup: Markup): string =>
    markup.bold(`These look like renames, which need ${markup.code('moved')} blocks.`);
  const isOne = exhibits.length === 1;
  const item: Item = isOne
    ? {
        head: (markup) => `${markup.bold('This looks like a rename.')} ${exhibits[0]!.caption!(markup)}`,
        exhibits: [{ ...exhibits[0], caption: undefined }],
      }
    : { head, exhibits };
  return { noun: 'suggestion', exhibitNoun: 'suggestion', items: exhibits.length > 0 ? [item] : [] };
}

export function formatTopic({ review }: ReportSubject): Topic {
  const items = chunks(review.unformatted ?? [], FILES_PER_LINE).map((files): Item => ({
    head: (markup) => {
      const paths = listed(
        files.map(({ path }) => markup.code(path)),
        Infinity,
      );
      return `${paths} ${files.length > 1 ? 'are' : 'is'} not formatted: run ${markup.code('terraform fmt')}.`;
    },
    isMinor: true,
    size: files.length,
  }));
  return { noun: 'unformatted file', exhibitNoun: 'advice', items };
}
