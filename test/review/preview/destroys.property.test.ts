import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runInProcess } from '../../support/cli';
import { scratchDir, writeFiles } from '../../support/files';
import { fill, tree } from './generated-expressions';
import { preview } from './support';

/** The preview is not told these values; the real plans are. */
const VARIABLES = `
variable "name" { type = string }
variable "zones" { type = list(string) }
variable "on" { type = bool }
variable "tags" { type = map(string) }
resource "terraform_data" "seed" { input = "seed" }
`;

const word = fc.constantFrom('a', 'b', 'shop', 'x', '1');
const values = fc.record({
  name: word,
  zones: fc.array(word, { minLength: 2, maxLength: 4 }),
  on: fc.boolean(),
  tags: fc.dictionary(fc.constantFrom('a', 'b', 'c'), word, { noNullPrototype: true }),
  disks: fc.dictionary(word, fc.constantFrom({}, { size: 10 }, { size: 30, label: 'a' }), { noNullPrototype: true }),
});

const data = (body: string, name = 'a') => `resource "terraform_data" "${name}" {\n${body}\n}\n`;
const call = (body: string) => `module "m" {\nsource = "./m"\n${body}\n}\n`;
const disks = (size: number, label: string, body: string) =>
  `variable "disks" {\ntype = map(object({ size = optional(number, ${size}), label = optional(string, "${label}") }))\n}\n` +
  data(`for_each = var.disks\n${body}`);
const follower = (reference: string) => data(`triggers_replace = ${reference}`, 'follower');
const triggered = data('lifecycle {\nreplace_triggered_by = [terraform_data.a]\n}', 'triggered');

const MODULE = { 'm/main.tf': `variable "value" { default = "v" }\n${data('triggers_replace = var.value', 'b')}` };

/** Alone, a form is edited in one leaf. Of a pair, either is the base and the other the head. */
const EDITS: (string | [string, string])[] = [
  data('triggers_replace = <S>') + follower('terraform_data.a.id'),
  data('input = <S>') + follower('terraform_data.a.output'),
  data('count = <B> ? 2 : 1\ntriggers_replace = <S>'),
  data('count = <B> ? 1 : 0') + follower('one(terraform_data.a[*].id)'),
  data('count = length(<L>)\ninput = <S>') + triggered,
  data('for_each = toset(<L>)'),
  data('for_each = <M>\ninput = each.value'),
  data('for_each = <M>\ntriggers_replace = each.value'),
  data('for_each = { for k, v in <M> : k => { fixed = <S>, free = <S> } }\ntriggers_replace = each.value.fixed'),
  call('for_each = <M>\nvalue = each.value'),
  call('count = <B> ? 1 : 0\nvalue = <S>'),
  [data(''), data('count = <B> ? 1 : 0')],
  [data('count = 2'), data('count = <B> ? 3 : 2')],
  [data('count = <B> ? 1 : 0'), data('count = <B> && <B> ? 1 : 0')],
  [data('count = <B> ? 1 : 0'), data('count = <B> || <B> ? 1 : 0')],
  [data('count = <B> ? 1 : 0'), data('count = <B> ? 0 : 1')],
  [data('count = length(<L>)'), data('for_each = toset(<L>)')],
  [data('for_each = toset(<L>)'), data('for_each = toset(concat(<L>, <L>))')],
  [data('for_each = <M>'), data('for_each = merge(<M>, <M>)')],
  [data('for_each = <M>'), data('for_each = { for k, v in <M> : k => v if v != <S> }')],
  [data('for_each = <M>'), data('for_each = { for k, v in <M> : upper(k) => v }')],
  [call(''), call('count = <B> ? 1 : 0')],
  [disks(10, 'a', 'triggers_replace = each.value.size'), disks(20, 'a', 'triggers_replace = each.value.size')],
  [disks(10, 'a', 'triggers_replace = each.value.size'), disks(10, 'b', 'triggers_replace = each.value.size')],
  [data('triggers_replace = uuid()\nlifecycle {\nignore_changes = all\n}'), data('triggers_replace = uuid()')],
];

const edits = fc.tuple(tree(2), fc.noBias(fc.nat(1000))).map(([shape, choice]) => {
  const edit = EDITS[shape.pick % EDITS.length];
  const counted = { leaf: -1, seen: 0 };
  const texts =
    typeof edit === 'string'
      ? [fill(edit, shape, counted), fill(edit, shape, { leaf: choice % counted.seen, seen: 0 })]
      : edit.map((form) => fill(form, shape, counted));
  return (choice % 2 === 0 ? texts : texts.reverse()).map((text) => VARIABLES + text);
});

/** The addresses that the native engine deletes or replaces; `undefined` if either side is not valid with these values. */
async function reallyDestroyed(base: string, head: string, given: Record<string, unknown>) {
  const cwd = scratchDir({ ...MODULE, 'main.tf': base, 'terraform.tfvars.json': JSON.stringify(given) });
  if ((await runInProcess(['apply', '-auto-approve', '-lock=false'], { cwd })).code !== 0) return undefined;
  writeFiles(cwd, { 'main.tf': head });
  const { code, stdout } = await runInProcess(['plan', '-json', '-lock=false'], { cwd });
  if (code !== 0) return undefined;
  const events = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  return events
    .filter(({ type, change }) => type === 'planned_change' && ['delete', 'replace'].includes(change.action))
    .map(({ change }) => change.resource.addr as string);
}

const declaration = (address: string) => address.replace(/\[.*?\]/g, '');

/** An implied move may have given the object the key 0, or taken it away. */
function standsFor(shown: string, real: string) {
  const pattern = shown
    .replace(/[.[\]]/g, '\\$&')
    .replace(/\\\[(\*|0)\\\]/g, (_, key) => `(\\[${key === '*' ? '.*?' : 0}\\])?`);
  return new RegExp(`^${pattern}(\\[0\\])?$`).test(real);
}

const RUNS = Number(process.env.PROPERTY_RUNS ?? 75);
const TRIES = Number(process.env.PROPERTY_TRIES ?? 3);

test(
  'whatever a real plan destroys, the preview has as a destroy or a possible one',
  async () => {
    const seen = { edits: 0, destroying: 0, doubted: 0, needlessly: 0 };
    await fc.assert(
      fc.asyncProperty(edits, fc.array(values, { minLength: TRIES, maxLength: TRIES }), async ([base, head], tries) => {
        const plans = [];
        for (const given of tries) plans.push(await reallyDestroyed(base, head, given));
        if (plans.every((plan) => plan === undefined)) return;
        const destroyed = plans.flatMap((plan) => plan ?? []);
        const { changes, deferred, doubted } = await preview(base, head, MODULE);
        const certain = [...changes, ...deferred]
          .filter((line) => line.includes('delete'))
          .map((line) => line.split(' ').at(-1));
        const missed = destroyed.filter((real) => ![...certain, ...doubted].some((shown) => standsFor(shown, real)));
        expect(missed, `${base}\n${head}`).toEqual([]);
        // A destroy that is shown as certain, of an instance whose key is known, happens whatever the values are.
        // The terms in a set are taken to be distinct when it becomes a list, so its length can be overstated.
        for (const plan of plans.filter((each) => each !== undefined && !base.includes('tolist(toset('))) {
          const spared = certain.filter(
            (shown) => !shown.includes('[*]') && !plan.map(declaration).includes(declaration(shown)),
          );
          expect(
            spared.filter((shown) => !shown.endsWith('.triggered')),
            `${base}\n${head}`,
          ).toEqual([]);
        }
        seen.edits++;
        seen.destroying += Number(destroyed.length > 0);
        seen.doubted += Number(doubted.length > 0);
        seen.needlessly += Number(doubted.length > 0 && destroyed.length === 0);
      }),
      { seed: 15, numRuns: RUNS, endOnFailure: true },
    );
    if (process.env.PROPERTY_RUNS) console.log(seen);
    expect(seen.destroying).toBeGreaterThan(seen.edits / 5);
    expect(seen.needlessly).toBeLessThan((seen.edits - seen.destroying) / 2);
  },
  RUNS * TRIES * 3000,
);
