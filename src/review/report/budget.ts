/** Fits a document into a number of bytes by dropping what matters least, and counts what it dropped. */

/** The order in which content is given room. */
const PRIORITIES = [
  'error',
  'destroy',
  'policy finding',
  'possible destroy',
  'unpreviewed edit',
  'assumption',
  'project',
  'error detail',
  'hazard',
  'suggestion',
  'advice',
  'provider version',
  'open detail',
  'move',
  'warning',
  'unformatted file',
  'warning detail',
  'graph',
  'change',
  'lesser assumption',
  'diff',
  'whole diff',
] as const;

/** Each of the first few gets a share before any gets more, so that a flood of one cannot hide all of another. */
const GUARANTEED = PRIORITIES.slice(0, PRIORITIES.indexOf('advice'));
const GUARANTEED_SHARE = 1 / 20;

export type Priority = (typeof PRIORITIES)[number];

export interface Section {
  /** Written around the items, if any is shown. */
  readonly open: string;
  readonly close: string;
  /** Each item in its forms, from the briefest to the fullest. */
  readonly items: readonly (readonly string[])[];
  /** The priority of each form. The first also names the items, where some are omitted. */
  readonly forms: readonly Priority[];
  /** How many things each item stands for, if not one. */
  readonly sizes?: readonly number[];
}

export interface Fitted {
  readonly text: string;
  readonly omitted: ReadonlyMap<Priority, number>;
  /** Some item is shown in less than its fullest form. */
  readonly isAbridged: boolean;
}

export function inFull(sections: readonly Section[]): string {
  return assemble(new Map(sections.map((section) => [section, section.items.map((forms) => forms.at(-1)!)]))).text;
}

export function fit(sections: readonly Section[], maxBytes: number): Fitted {
  const chosen = new Map(sections.map((section) => [section, [] as string[]]));
  const spend = (priority: Priority, allowance: number): number => {
    let spent = 0;
    for (const [section, shown] of chosen) {
      const form = section.forms.indexOf(priority);
      if (form === 0) spent += admit(section, shown, allowance - spent);
      if (form > 0) spent += enlarge(section, shown, form, allowance - spent);
    }
    return spent;
  };
  let room = maxBytes;
  for (const priority of GUARANTEED) room -= spend(priority, maxBytes * GUARANTEED_SHARE);
  for (const priority of PRIORITIES) room -= spend(priority, room);
  return assemble(chosen);
}

/** Adds items in their briefest form until one does not fit; gives the bytes spent. */
function admit({ open, close, items }: Section, shown: string[], room: number): number {
  let spent = 0;
  while (shown.length < items.length) {
    const brief = items[shown.length]![0]!;
    const cost = Buffer.byteLength(shown.length === 0 ? open + brief + close : brief);
    if (spent + cost > room) break;
    spent += cost;
    shown.push(brief);
  }
  return spent;
}

/** Swaps items for a fuller form wherever that fits; gives the bytes spent. */
function enlarge({ items }: Section, shown: string[], form: number, room: number): number {
  let spent = 0;
  for (const [index, current] of shown.entries()) {
    const fuller = items[index]![form]!;
    const cost = Buffer.byteLength(fuller) - Buffer.byteLength(current);
    if (spent + cost > room) continue;
    spent += cost;
    shown[index] = fuller;
  }
  return spent;
}

function assemble(chosen: ReadonlyMap<Section, readonly string[]>): Fitted {
  const omitted = new Map<Priority, number>();
  let text = '';
  let isAbridged = false;
  for (const [{ open, close, items, forms, sizes }, shown] of chosen) {
    if (shown.length > 0) text += open + shown.join('') + close;
    isAbridged ||= shown.some((form, index) => form !== items[index]!.at(-1));
    for (let index = shown.length; index < items.length; index++) {
      omitted.set(forms[0]!, (omitted.get(forms[0]!) ?? 0) + (sizes?.[index] ?? 1));
    }
  }
  return { text, omitted, isAbridged };
}
