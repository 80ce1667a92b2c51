/** Which Terragrunt units are projects, which became which, and which directories are only their parts. */
import { hasErrors } from '../../language/diagnostics';
import { fingerprint } from '../../language/values/term';
import { isWithin, nameOf, parentOf } from '../../runtime/sources/paths';
import type { Layout } from './layout';
import type { Placement } from './roles';
import { stateIdentity } from './state-identity';
import { unitBackend } from './terragrunt-state';
import type { Side, UnitOutline, UnitSurvey } from './terragrunt-survey';

/** `others` are the placements that the repository would have without Terragrunt. `declared` ones are kept. */
export function placeUnits(
  survey: UnitSurvey,
  others: readonly Placement[],
  declared: ReadonlySet<string>,
): Placement[] {
  const { layouts, outlines } = survey;
  const deployed = { base: survey.deployed('base'), head: survey.deployed('head') };
  const parts = { base: partsOf(deployed.base, layouts.base), head: partsOf(deployed.head, layouts.head) };
  // What such a stack generates cannot be told, so what it generates in the other revision has not come or gone.
  const unseenIn = (side: Side): string[] =>
    [...deployed[side].values()]
      .filter(({ entry, unit }) => entry.kind === 'stack' && (unit.opaque || hasErrors(unit.diagnostics)))
      .map(({ unit }) => unit.dir);
  const isUnseen = (side: Side) => {
    const stacks = unseenIn(side);
    return ({ entry }: UnitOutline): boolean =>
      Boolean(entry.generated) && stacks.some((dir) => isWithin(entry.dir, dir));
  };

  const kept = [...new Set([...deployed.base.keys(), ...deployed.head.keys()])].filter(
    (dir) =>
      outlines.base.has(dir) &&
      outlines.head.has(dir) &&
      (deployed.head.has(dir) || outlines.head.get(dir)!.entry.kind === 'stack'),
  );
  const only = (side: Side, other: Side): UnitOutline[] => {
    const [isKept, isHidden] = [new Set(kept), isUnseen(other)];
    return [...deployed[side].values()].filter((found) => !isKept.has(found.unit.dir) && !isHidden(found));
  };
  const removed = new Set(only('base', 'head'));
  const added = new Set(only('head', 'base'));
  const units: Placement[] = kept.map((dir) => ({ role: 'root', base: dir, head: dir }));

  const siblings = new Set(
    [...deployed.head.values()].flatMap(({ unit, moduleDir }) => (unit.source && moduleDir ? parentOf(moduleDir) : [])),
  );
  const plain = others.flatMap((placement): Placement[] => {
    const { role, base, head } = placement;
    if (head !== undefined && declared.has(head) && !deployed.head.has(head)) return [placement];
    const wasPart = base !== undefined && parts.base.has(base);
    if (head !== undefined && parts.head.has(head)) {
      // A root module that Terragrunt takes over goes on as the unit.
      const heirs = [...added].filter(({ unit, moduleDir }) => unit.dir === head || moduleDir === head);
      const hadState = base !== undefined && (heirs[0]?.unit.dir === head || layouts.base.outline(base).backend);
      if (role === 'root' && !wasPart && hadState && heirs.length === 1 && added.delete(heirs[0]!)) {
        units.push({ role, base, head: heirs[0]!.unit.dir });
      }
      return [];
    }
    if (head === undefined) return wasPart ? [] : [placement];
    // And a unit that leaves Terragrunt goes on as a root module.
    const former = base === undefined ? undefined : deployed.base.get(base);
    if (former && former.moduleDir === base && removed.delete(former)) return [placement];
    const isModule =
      (wasPart || (siblings.has(parentOf(head)) && parentOf(head) !== '.')) &&
      !stateIdentity(layouts.head.outline(head).backend);
    return [isModule ? { ...placement, role: 'module' } : placement];
  });
  return [
    ...plain,
    ...[...units, ...pairMoves(survey, removed, added)].map((placement) => ({ ...placement, isUnit: true })),
  ];
}

/** The directories whose configuration is deployed through units: their own, their modules', and what they copy. */
function partsOf(units: ReadonlyMap<string, UnitOutline>, layout: Layout): Set<string> {
  const all = [...units.values()].filter(({ entry }) => entry.kind === 'unit');
  const read = new Set(all.flatMap(({ files }) => files));
  const copied = [...layout.modules].filter(([, files]) => files.every((path) => read.has(path))).map(([dir]) => dir);
  return new Set([
    ...all.flatMap(({ unit, filesDir, moduleDir }) => [unit.dir, filesDir ?? [], moduleDir ?? []].flat()),
    ...copied,
  ]);
}

/** A unit has moved if exactly one new directory has its state, or failing that is like it. */
function pairMoves({ layouts }: UnitSurvey, removed: Set<UnitOutline>, added: Set<UnitOutline>): Placement[] {
  const text = ({ unit }: UnitOutline): string => unit.range.file.text;
  const module = ({ unit, moduleDir }: UnitOutline): string =>
    (unit.source && (moduleDir ?? fingerprint(unit.source.address).replace(/\?.*/, ''))) ?? '';
  const contents = (found: UnitOutline, layout: Layout): string =>
    module(found) || (layout.modules.get(found.unit.dir) ?? []).map((path) => layout.revision.files.get(path)).join();
  const likenesses: ((found: UnitOutline, layout: Layout) => string | undefined)[] = [
    (found, layout) => stateIdentity(unitBackend(found, layout)),
    (found, layout) => [contents(found, layout), fingerprint(found.unit.inputs)].join('\0'),
    (found, layout) => [contents(found, layout), text(found), nameOf(found.unit.dir)].join('\0'),
    (found, layout) => (found.entry.generated ? undefined : [contents(found, layout), text(found)].join('\0')),
    (found) => [module(found), found.entry.generated?.member.name ?? nameOf(found.unit.dir)].join('\0'),
    (found) => (found.entry.generated ? undefined : [module(found), parentOf(found.unit.dir)].join('\0')),
  ];
  const moves: Placement[] = [];
  for (const likeness of likenesses) {
    if (removed.size === 0 || added.size === 0) break;
    const groups = new Map<string, Record<Side, UnitOutline[]>>();
    for (const [side, units] of [
      ['base', removed],
      ['head', added],
    ] as const) {
      for (const found of units) {
        const key = likeness(found, layouts[side]);
        if (key === undefined) continue;
        const group = groups.get(key) ?? { base: [], head: [] };
        group[side].push(found);
        groups.set(key, group);
      }
    }
    for (const { base, head } of groups.values()) {
      if (base.length !== 1 || head.length !== 1) continue;
      if (likeness === likenesses.at(-1) && !sharesMostLines(text(base[0]!), text(head[0]!))) continue;
      removed.delete(base[0]!);
      added.delete(head[0]!);
      moves.push({ role: 'root', base: base[0]!.unit.dir, head: head[0]!.unit.dir });
    }
  }
  return [
    ...moves,
    ...Array.from(removed, ({ unit }): Placement => ({ role: 'root', base: unit.dir })),
    ...Array.from(added, ({ unit }): Placement => ({ role: 'root', head: unit.dir })),
  ];
}

function sharesMostLines(before: string, after: string): boolean {
  const [old, current] = [before, after].map(
    (text) => new Set(text.split('\n').map((line) => line.replace(/\s/g, ''))),
  );
  return [...old!].filter((line) => current!.has(line)).length * 2 > Math.max(old!.size, current!.size);
}
