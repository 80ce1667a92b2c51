import { warning } from '../../language/diagnostics';
import { didYouMean } from '../../language/suggestions';
import { compareText } from '../../language/text';
import { typeToJson, valueToJson } from '../../language/values/json';
import { stringifyJson } from '../../language/values/json-text';
import { describeTypeWithArticle } from '../../language/values/types';
import type { Value } from '../../language/values/value';
import { fault } from '../../runtime/state/fault';
import type { StateOutput } from '../../runtime/state/records';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import { NO_COLOR_FLAG, STATE_FILE_FLAG, printWarning, readState } from '../state-flags';
import { outputsText, valueText } from '../value-text';

export const outputCommand = defineCommand(
  {
    name: 'output',
    usage: '[options] [NAME]',
    summary: "Shows the root module's outputs. A sensitive one is shown only by name, or with -json.",
    flags: {
      json: { type: 'boolean', help: 'Print JSON' },
      raw: { type: 'boolean', help: 'Print one string, number or bool with nothing around it' },
      ...STATE_FILE_FLAG,
      ...NO_COLOR_FLAG,
    },
  },
  async ({ flags, positionals: [name, ...others] }, host) => {
    if (others.length > 0) throw new UsageError('Give at most one name.');
    if (flags.raw && flags.json) throw new UsageError('The flags "raw" and "json" cannot be used together.');
    if (flags.raw && name === undefined) throw new UsageError('The flag "raw" needs the name of an output.');
    const { outputs } = (await readState(host, flags)).state;

    if (outputs.size === 0 && !flags.json) {
      printWarning(host, flags, warning('No outputs found', 'The state has no outputs. An apply records them.'));
    } else if (name === undefined) {
      host.stdout.write(flags.json ? outputsJson(outputs) : outputsText(outputs));
    } else {
      const value = valueOf(outputs, name);
      if (flags.raw) host.stdout.write(rawText(name, value));
      else host.stdout.write(`${flags.json ? stringifyJson(valueToJson(value)) : valueText(value)}\n`);
    }
    return 0;
  },
);

function valueOf(outputs: ReadonlyMap<string, StateOutput>, name: string): Value {
  const output = outputs.get(name);
  if (output) return output.value;
  const hint = didYouMean(name, [...outputs.keys()]) || ' A new output is recorded by the next apply.';
  throw fault(`Output ${JSON.stringify(name)} not found`, `The state has no output of that name.${hint}`);
}

function outputsJson(outputs: ReadonlyMap<string, StateOutput>): string {
  const entries = [...outputs]
    .sort(([a], [b]) => compareText(a, b))
    .map(([name, { sensitive, value }]) => [
      name,
      { sensitive, type: typeToJson(value.type), value: valueToJson(value) },
    ]);
  return `${stringifyJson(Object.fromEntries(entries), 2)}\n`;
}

function rawText(name: string, value: Value): string {
  if (value.kind === 'string' || value.kind === 'number' || value.kind === 'bool') return value.value.toString();
  const what = value.kind === 'null' ? 'null' : describeTypeWithArticle(value.type);
  throw fault(
    'Unsupported value for raw output',
    `The output "${name}" is ${what}, and -raw prints only strings, numbers and bools. Use -json.`,
  );
}
