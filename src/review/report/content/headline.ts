/** The worst true thing about a review. The comment, the status, the check run and the terminal all lead with it. */
import { countOf } from '../../../language/text';
import { findDataLoss } from '../../findings/data-loss';
import { actionOf, destructiveChanges } from '../../plans/actions';
import { listed } from '../../plans/wording';
import type { Review } from '../../result';
import { PLAIN } from '../colors';
import { clip } from '../escape';
import { textMarkup, type Markup, type Phrase } from '../markup';
import { pendingPlan } from '../summary';
import { diagnosticGroups, hazardGroups } from './findings';
import { distinct, foundIn } from './item';
import { changedOpaqueModules, occurrencesOf, possibleDestroys, versionChanges } from './limits';
import { addressCount, stepsIn, type Occurrence } from './places';
import { ProjectNames } from './project-names';

/** A longer address or list of projects would push the rest of a headline off its line. */
const LONGEST_ADDRESS = 60;
const LONGEST_WHERE = 40;

type Concern = (review: Review, markup: Markup) => string | false;

/** From the worst down. Each gives a clause in lower case, or `false` if it does not apply. */
const GRAVE: readonly Concern[] = [destroys, errors, brokenRules, abandonedProjects, doubts, hazards, unpreviewed];
const LESSER: readonly Concern[] = [majorVersions, opaqueModules, unexplained, undecidedRules, assumedAway, warnings];

/** It starts in lower case. `undefined` if nothing is destroyed, doubted or unseen, and only then may a report say that it passed. */
export function alarmOf(review: Review): Phrase | undefined {
  const clauses = (markup: Markup): string[] => {
    const found = (concerns: readonly Concern[]): string[] =>
      concerns.flatMap((concern) => concern(review, markup) || []);
    const grave = found(GRAVE);
    return grave.length > 0 ? grave.slice(0, 2) : found(LESSER).slice(0, 1);
  };
  if (clauses(textMarkup(PLAIN)).length === 0) return undefined;
  return (markup) => clauses(markup).join('; ');
}

/** The object by name if there is one, and otherwise a count: for each project, if all have the same ones. */
function objectsPhrase(objects: readonly Occurrence[], markup: Markup): string {
  const { address } = objects[0]!;
  if (addressCount(objects) > 1) {
    const projects = new Set(objects.map(({ project }) => project)).size;
    const counted =
      objects.length === projects * addressCount(objects) ? distinct(objects, (one) => one.address) : objects;
    const modules = counted.filter((object) => stepsIn(object).at(-1)!.name.startsWith('module.')).length;
    const counts = { resource: counted.length - modules, module: modules };
    return listed(Object.entries(counts).flatMap(([noun, count]) => (count > 0 ? countOf(count, noun) : [])));
  }
  const local = address.replace(/^(?:module\.[\w-]+(?:\[[^\]]*\])?\.)+(?=.*\.)/, '…');
  return markup.code(address.length > LONGEST_ADDRESS ? clip(local, LONGEST_ADDRESS * 1.5) : address);
}

function where(review: Review, objects: readonly Occurrence[], markup: Markup): string {
  if (objects.every(({ project }) => project?.isModule)) return ' in callers';
  const named = new ProjectNames(review.projects).where(objects, markup, Infinity);
  const projects = new Set(objects.map(({ project }) => project)).size;
  const each = addressCount(objects) > 1 && objects.length === projects * addressCount(objects) && projects > 1;
  if (each && (named.length > LONGEST_WHERE || named.startsWith(' in all '))) return ` in each of ${projects} projects`;
  return named.length <= LONGEST_WHERE ? named : ` in ${countOf(projects, 'project')}`;
}

function destroys(review: Review, markup: Markup): string | false {
  const all = review.projects.flatMap((project) => {
    const plan = pendingPlan(project);
    if (!plan) return [];
    const lost = new Set(findDataLoss(project).map(({ address }) => address));
    return destructiveChanges(plan).map(({ address, change }) => ({
      project,
      address,
      action: actionOf(change),
      isLost: lost.has(address),
    }));
  });
  if (all.length === 0) return false;
  const lost = all.filter(({ isLost }) => isLost);
  const worst = lost.length > 0 ? lost : all;
  const verbs = { delete: 'destroys', replace: 'replaces', unrecognized: 'has an unrecognized action for' };
  const deeds = Object.entries(verbs).flatMap(([action, verb]) => {
    const objects = worst.filter((one) => one.action === action);
    return objects.length > 0 ? `${verb} ${objectsPhrase(objects, markup)}` : [];
  });
  const others = lost.length > 0 ? all.filter(({ isLost }) => !isLost) : [];
  const otherVerbs = distinct(others.map(({ action }) => (action === 'replace' ? 'replaces' : 'destroys'))).sort();
  const loss = lost.length > 0 ? `, losing ${lost.length > 1 ? 'their' : 'its'} data` : '';
  const more = others.length > 0 ? `; ${otherVerbs.join(' or ')} ${others.length} more` : '';
  return listed(deeds) + where(review, worst, markup) + loss + more;
}

function errors(review: Review, markup: Markup): string | false {
  const groups = diagnosticGroups(review, 'error');
  const objects = groups.flat().map(({ project }) => ({ project, address: '' }));
  const isInModules = objects.some(({ project }) => project?.isModule);
  return groups.length > 0 && countOf(groups.length, 'error') + (isInModules ? '' : where(review, objects, markup));
}

function rules(review: Review, wanted: 'broken' | 'undecided', markup: Markup): string | false {
  const found = foundIn(review, ({ policy }) => policy?.filter(({ status }) => status === wanted));
  const names = distinct(found.map(({ finding }) => finding.rule));
  return (
    names.length > 0 &&
    (names.length > 1 ? `${names.length} rules` : `the rule ${markup.code(clip(names[0]!, LONGEST_ADDRESS))}`)
  );
}

function brokenRules(review: Review, markup: Markup): string | false {
  const broken = rules(review, 'broken', markup);
  return broken && `breaks ${broken}`;
}

function undecidedRules(review: Review, markup: Markup): string | false {
  const undecided = rules(review, 'undecided', markup);
  return undecided && `cannot decide ${undecided}`;
}

function abandonedProjects({ projects }: Review): string | false {
  const count = projects.filter(({ abandonsState }) => abandonsState).length;
  return (
    count > 0 && `deletes ${countOf(count, 'project')}, leaving ${count > 1 ? 'their' : 'its'} resources unmanaged`
  );
}

function doubts(review: Review, markup: Markup): string | false {
  const found = possibleDestroys(review);
  if (found.length === 0) return false;
  const objects = occurrencesOf(found);
  const loss = found.some(({ finding }) => finding.holdsData) ? ', and lose data' : '';
  return `may destroy ${objectsPhrase(objects, markup)}${where(review, objects, markup)}${loss}`;
}

/** A hazard of a plan that destroys mostly explains the destroy, which the headline has named already. */
function hazards(review: Review, markup: Markup): string | false {
  const [first] = hazardGroups(review, ({ kind }) => kind !== 'opaque-module' && kind !== 'unmanaged-resources');
  return first !== undefined && !destroys(review, markup) && titled(first[0]!.finding.title, markup);
}

function titled(title: string, markup: Markup): string {
  return markup.text(
    clip(
      title.replace(/^[A-Z](?=[a-z ])/, (letter) => letter.toLowerCase()),
      100,
    ),
  );
}

function unpreviewed(review: Review): string | false {
  const files = review.unpreviewed?.length ?? 0;
  const blocks = addressCount(occurrencesOf(foundIn(review, ({ unseenEdits }) => unseenEdits)));
  const parts = [
    ...(files > 0 ? [countOf(files, 'changed file')] : []),
    ...(blocks > 0 ? [countOf(blocks, 'edited block')] : []),
  ];
  return parts.length > 0 && `${listed(parts)} ${files + blocks > 1 ? 'were' : 'was'} not previewed`;
}

function majorVersions(review: Review, markup: Markup): string | false {
  const providers = distinct(
    versionChanges(review).flatMap(([first]) => (first!.finding.major ? first!.finding.provider : [])),
  );
  return (
    providers.length > 0 &&
    `changes the major version of ${listed(
      providers.map((name) => markup.code(name)),
      2,
    )}`
  );
}

function opaqueModules(review: Review, markup: Markup): string | false {
  const groups = hazardGroups(review, ({ kind }) => kind === 'opaque-module');
  if (groups.length === 0) return false;
  const modules = groups.flat().flatMap(({ project }) => changedOpaqueModules(project!));
  if (modules.length === 0) return titled(groups[0]![0]!.finding.title, markup);
  const insides = addressCount(modules) > 1 ? 'their insides' : 'its inside';
  const verb = modules.every(({ isNew }) => isNew) ? 'adds' : 'changes';
  return `${verb} ${objectsPhrase(modules, markup)}${where(review, modules, markup)}, with no preview of ${insides}`;
}

function unexplained({ projects }: Review): string | false {
  const count = projects.filter(pendingPlan).flatMap((project) => project.unexplained ?? []).length;
  return count > 0 && `${countOf(count, 'change does', 'changes do')} not come from this pull request`;
}

function assumedAway({ projects }: Review): string | false {
  return (
    projects.some(({ assumptions }) => assumptions?.some(({ decisive }) => decisive)) &&
    'the result rests on an assumption'
  );
}

/** A preview's warnings are the change's own. A real engine repeats old ones in every plan. */
function warnings(review: Review, markup: Markup): string | false {
  const groups = diagnosticGroups(review, 'warning').filter(
    ([first]) => (first!.project?.engine ?? 'preview') === 'preview',
  );
  return groups.length > 1
    ? `${groups.length} warnings`
    : groups.length === 1 && `warning: ${titled(groups[0]![0]!.finding.summary, markup)}`;
}
