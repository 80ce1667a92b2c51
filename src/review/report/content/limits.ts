/** What a preview doubts, assumed or did not see. */
import { countOf } from '../../../language/text';
import { findDataLoss } from '../../findings/data-loss';
import { actionOf, allChanges } from '../../plans/actions';
import { listed } from '../../plans/wording';
import type { ProjectResult, ProviderVersionChange, Review } from '../../result';
import type { Markup } from '../markup';
import { isQuiet } from '../summary';
import { byCause, FILES_PER_LINE, hazardItem } from './findings';
import { alike, chunks, distinct, foundIn, type Found, type Item, type ReportSubject, type Topic } from './item';
import {
  addressCount,
  addressList,
  byBlock,
  EVERY_ADDRESS,
  EVERY_BLOCK,
  linesPhrase,
  occurrencesPhrase,
  type Brevity,
  type Occurrence,
} from './places';

const BLOCKS_PER_LINE = 20;
const MAX_OPEN_EDITS = 8;

export interface Doubt {
  readonly address: string;
  readonly reason: string;
  readonly holdsData: boolean;
}

export function possibleDestroys(review: Review): Found<Doubt>[] {
  return foundIn(review, (project) => {
    if (!project.possibleDestroys?.length) return [];
    const holding = new Set(findDataLoss(project).map(({ address }) => address));
    return project.possibleDestroys.map((doubt) => ({ ...doubt, holdsData: holding.has(doubt.address) }));
  });
}

export function occurrencesOf(found: readonly Found<{ readonly address: string }>[]): Occurrence[] {
  return found.map(({ project, finding: { address } }) => ({ project, address }));
}

export function doubtTopic({ review, names }: ReportSubject): Topic {
  const items = alike(possibleDestroys(review), ({ reason, holdsData }) => [reason, holdsData])
    .sort((a, b) => Number(b[0]!.finding.holdsData) - Number(a[0]!.finding.holdsData))
    .flatMap((same) => {
      const { reason, holdsData } = same[0]!.finding;
      return chunks(byBlock(occurrencesOf(same)), BLOCKS_PER_LINE).map((blocks): Item => {
        const objects = blocks.flat();
        const lines = objects.flatMap(({ project, address }) => project?.causes?.[address]?.lines ?? []);
        const isAbridged = addressCount(objects) > Math.max(EVERY_BLOCK.addresses, blocks.length);
        return {
          head: (markup) => {
            const loss = holdsData ? `, ${markup.bold(`and ${objects.length > 1 ? 'their' : 'its'} data`)}` : '';
            const cause = lines.length > 0 ? ` See ${linesPhrase(lines, markup)}.` : '';
            return `${markup.bold('May destroy')} ${occurrencesPhrase(objects, names, markup, EVERY_BLOCK)}${loss}. ${markup.text(reason)}${cause}`;
          },
          appendix: isAbridged
            ? [{ caption: (markup) => occurrencesPhrase(objects, names, markup, EVERY_ADDRESS) }]
            : [],
          size: objects.length,
        };
      });
    });
  return { noun: 'possible destroy', exhibitNoun: 'advice', items };
}

/** A reason is written for one file or block. */
function ofEach(reason: string, count: number): string {
  return count > 1 ? reason.replace(/^It /, 'Each ') : reason;
}

export function unpreviewedTopic(subject: ReportSubject): Topic {
  const { review, names } = subject;
  const unread = (review.unpreviewed ?? []).map((finding) => ({ finding }));
  const files = alike(unread, ({ reason, remedy }) => [reason, remedy])
    .flatMap((same) => chunks(same, FILES_PER_LINE))
    .map((same): Item => {
      const { reason, remedy } = same[0]!.finding;
      return {
        head: (markup) => {
          const paths = same.map(({ finding }) => markup.code(finding.path));
          return `${markup.bold('Not previewed:')} ${listed(paths, Infinity)}. ${markup.text(`${ofEach(reason, paths.length)} ${remedy}`)}`;
        },
        size: same.length,
      };
    });
  const unseen = foundIn(review, ({ unseenEdits }) => unseenEdits);
  const edits = alike(unseen, ({ reason }) => reason).map((same): Item => {
    const blocks = occurrencesOf(same);
    const count = addressCount(blocks);
    const named = (markup: Markup, brevity: Brevity): string => occurrencesPhrase(blocks, names, markup, brevity);
    return {
      head: (markup) =>
        `${markup.bold('Not previewed:')} the ${count > 1 ? 'edits' : 'edit'} to ${named(markup, { ...EVERY_BLOCK, blocks: MAX_OPEN_EDITS })}. ` +
        markup.text(ofEach(same[0]!.finding.reason, count)),
      appendix: count > EVERY_BLOCK.addresses ? [{ caption: (markup) => named(markup, EVERY_ADDRESS) }] : [],
      size: same.length,
    };
  });
  return { noun: 'unpreviewed edit', exhibitNoun: 'advice', items: [...files, ...edits] };
}

export function changedOpaqueModules(project: ProjectResult): (Occurrence & { readonly isNew: boolean })[] {
  const changes = project.plan ? allChanges(project.plan) : [];
  return changes.flatMap(({ mode, address, change }) =>
    mode === 'module' && actionOf(change) !== 'no-op' ? { project, address, isNew: actionOf(change) === 'create' } : [],
  );
}

/** One line for all the modules that could not be read for the same reason. */
export function opaqueModuleTopic(subject: ReportSubject): Topic {
  const found = foundIn(subject.review, ({ hazards }) => hazards.filter(({ kind }) => kind === 'opaque-module'));
  const items = alike(found, ({ detail }) => detail).map((same): Item => {
    const modules = distinct(
      same.flatMap(({ project }) => changedOpaqueModules(project!)),
      ({ address }) => address,
    );
    if (modules.length === 0) return hazardItem(same, subject);
    return {
      head: (markup) =>
        `${markup.bold('Not previewed:')} the inside of ${addressList(modules, markup)}. ${markup.text(same[0]!.finding.detail)}`,
    };
  });
  return { noun: 'unpreviewed edit', exhibitNoun: 'advice', items };
}

export function versionChanges(review: Review): Found<ProviderVersionChange>[][] {
  return alike(
    foundIn(review, ({ providerNotes }) => providerNotes?.versionChanges),
    (change) => change,
  );
}

export function providerTopic({ review, names }: ReportSubject): Topic {
  const items = versionChanges(review).map((same): Item => {
    const { provider, before, after, major } = same[0]!.finding;
    const warning = major
      ? ' This is another major version, so a real plan may have changes that no preview can see.'
      : '';
    return {
      head: (markup) =>
        `${markup.bold(`Provider ${markup.code(provider)}`)} goes from ${markup.code(before)} to ${markup.code(after)}${names.where(same, markup)}.${warning}`,
      isMinor: !major,
    };
  });
  return { noun: 'provider version', exhibitNoun: 'advice', items };
}

/** Those that a result rests on. */
export function assumptionTopic({ review, names }: ReportSubject): Topic {
  const decisive = foundIn(review, ({ assumptions }) => assumptions?.filter((one) => one.decisive));
  const items = alike(decisive, ({ text }) => text).map((same): Item => ({
    head: (markup) => `${markup.bold(`Assumed${names.where(same, markup)}:`)} ${markup.text(same[0]!.finding.text)}`,
  }));
  return { noun: 'assumption', exhibitNoun: 'advice', items };
}

/** More assumptions than this much text are listed instead of being read out in the footer. */
const MAX_FOOTER_ASSUMPTIONS = 300;

/** Those that no result rests on: a sentence for the footer if they are few and hold everywhere, or else a list. */
export function lesserAssumptions({ review, names }: ReportSubject): { sentence: string; list: Topic } {
  const found = foundIn(review, ({ assumptions }) => assumptions?.filter(({ decisive }) => !decisive));
  const groups = alike(found, ({ text }) => text);
  const texts = groups.map(([first]) => first!.finding.text).join(' ');
  const isBrief =
    texts.length <= MAX_FOOTER_ASSUMPTIONS && groups.every(({ length }) => length >= review.projects.length);
  const item: Item = {
    head: () => `The preview made ${countOf(groups.length, 'assumption')}`,
    exhibits: groups.map((same) => ({
      caption: (markup) =>
        names.where(same, markup).replace(/^ in (.+)/, 'In $1: ') + markup.text(same[0]!.finding.text),
    })),
    isMinor: true,
    isAside: true,
    size: groups.length,
  };
  return {
    sentence: isBrief && texts ? `Assumed: ${texts}` : '',
    list: { noun: 'assumption', exhibitNoun: 'lesser assumption', items: isBrief ? [] : [item] },
  };
}

/** Plain sentences on what the change did not cause, and on what no preview can tell. */
export function footnotes(review: Review): string[] {
  const { projects } = review;
  const inherited = byCause(foundIn(review, (project) => project.inherited));
  const counts = (['error', 'warning'] as const).flatMap((severity) => {
    const count = inherited.filter(([first]) => first!.finding.severity === severity).length;
    return count > 0 ? [countOf(count, severity)] : [];
  });
  const unknownTypes = [...new Set(projects.flatMap(({ providerNotes }) => providerNotes?.unknownTypes ?? []))];
  const needsRound = projects.some(({ outcome, engine }) => outcome === 'deferred' && engine !== 'preview');
  const modules = projects.filter((project) => project.isModule && !isQuiet(project)).map(({ name }) => name);
  return [
    modules.length > 0 &&
      `Nothing here calls ${listed(
        modules.map((name) => (name === '.' ? 'the root module' : name)),
        3,
      )}: the changes shown are those that callers will see.`,
    unknownTypes.length > 0 && `The preview does not know ${listed(unknownTypes, 3)}, so an update there may replace.`,
    needsRound && 'Deferred changes need another round: apply this plan, then review the next one.',
    counts.length > 0 && `${counts.join(' and ')} ${inherited.length > 1 ? 'were' : 'was'} there before.`,
    projects.some(({ engine }) => engine === 'preview') && 'A preview compares code with code, and cannot see drift.',
  ].filter((sentence) => typeof sentence === 'string');
}
