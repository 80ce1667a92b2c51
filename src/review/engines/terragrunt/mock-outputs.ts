/** Tells whether Terragrunt would plan a unit with mock outputs. It does not always say so itself. */
import { dirname, relative, resolve, sep } from 'node:path';
import type { Json } from '../../../runtime/plan/json-plan';
import { forEachLeaf, isObject, member } from '../../plans/values';
import type { JsonObject, UnitCommands } from './commands';

/** A shorter text could be among the settings by chance. */
const SHORTEST_TELLING_MOCK = 8;

export interface MockSurvey {
  /** Each mock that the unit's inputs may rest on, as `dependency.vpc.outputs.id`. */
  readonly used: readonly string[];
  /** How many dependencies have mocks and no outputs. Terragrunt logs a notice for each, read or not. */
  readonly withoutOutputs: number;
}

/** Compares each dependency's mocks, as Terragrunt renders them, with what its state has. */
export async function surveyMocks(commands: UnitCommands): Promise<MockSurvey> {
  const { checkout, dir, unit } = commands.request;
  const { dependency, ...rendered } = await commands.ask(['render', '--format', 'json']);
  const settings = JSON.stringify(rendered);
  const used: string[] = [];
  let withoutOutputs = 0;
  for (const [name, block] of Object.entries(isObject(dependency) ? dependency : {})) {
    if (!isObject(block) || !isObject(block.mock_outputs) || block.enabled === false) continue;
    const mocks = block.mock_outputs;
    const target = resolve(checkout, dir, block.config_path as string).replace(/.*\.hcl(\.json)?$/, dirname);
    const skipsOutputs = block.skip === true || block.skip_outputs === true;
    const outputs = skipsOutputs ? {} : await commands.ask(['run', '--', 'output', '-json'], target);
    if (Object.keys(outputs).length === 0) withoutOutputs++;

    // The preview knows which outputs the unit reads. Where it could not tell, all of them count, and so does any
    // mock whose text has reached the unit's settings.
    const fromRoot = relative(checkout, target).replaceAll(sep, '/') || '.';
    const known = unit?.dependencies.filter((other) => other.dir === fromRoot) ?? [];
    const read = skipsOutputs || known.length === 0 ? ['*'] : known.flatMap(({ mockedOutputs }) => mockedOutputs);
    const isRead = (key: string): boolean =>
      read.includes('*') || read.includes(key) || occursIn(settings, mocks[key]!);
    used.push(
      ...mockedNames(block, mocks, outputs)
        .filter(isRead)
        .map((key) => `dependency.${name}.outputs.${key}`),
    );
  }
  return { used, withoutOutputs };
}

function occursIn(settings: string, mock: Json): boolean {
  let occurs = false;
  forEachLeaf(mock, (leaf) => {
    occurs ||=
      typeof leaf === 'string' &&
      leaf.length >= SHORTEST_TELLING_MOCK &&
      settings.includes(JSON.stringify(leaf).slice(1, -1));
  });
  return occurs;
}

function mockedNames(block: JsonObject, mocks: JsonObject, outputs: JsonObject): string[] {
  const names = Object.keys(mocks);
  if (Object.keys(outputs).length === 0) return names;
  const strategy =
    block.mock_outputs_merge_strategy_with_state ?? (block.mock_outputs_merge_with_state ? 'shallow' : 'no_merge');
  if (strategy === 'no_merge') return [];
  return names.filter((name) => {
    const output = member<Json>(outputs, name);
    return strategy === 'shallow' ? output === undefined : fillsGap(mocks[name]!, member<Json>(output, 'value'));
  });
}

/** Whether a deep merge would take any part of `mock`. */
function fillsGap(mock: Json, real: Json | undefined): boolean {
  if (real === undefined) return true;
  return (
    isObject(mock) &&
    isObject(real) &&
    Object.entries(mock).some(([key, part]) => fillsGap(part, member<Json>(real, key)))
  );
}
