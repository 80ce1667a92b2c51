import { didYouMean } from '../language/suggestions';

/** A command line that cannot be understood. */
export class UsageError extends Error {}

export interface FlagSpec {
  /** A `list` may be given several times; of any other, the last counts. */
  readonly type: 'boolean' | 'string' | 'list';
  readonly help: string;
  /** What the help calls the flag's value, such as `PATH`. */
  readonly value?: string;
}

export type FlagSpecs = Readonly<Record<string, FlagSpec>>;

type FlagValue<Spec extends FlagSpec> = {
  boolean: boolean | undefined;
  string: string | undefined;
  list: string[];
}[Spec['type']];

export interface ParsedArguments<Specs extends FlagSpecs> {
  /** A flag that was not given is `undefined`, or an empty list. */
  readonly flags: { readonly [Name in keyof Specs]: FlagValue<Specs[Name]> };
  readonly positionals: readonly string[];
  /** Every flag as given, for those whose order among each other matters. */
  readonly ordered: readonly (readonly [name: string, value: string])[];
}

/** Flags take one dash or two, and `=` or a space; a boolean takes a value only after `=`. `--` ends the flags. */
export function parseFlags<const Specs extends FlagSpecs>(
  args: readonly string[],
  specs: Specs,
): ParsedArguments<Specs> {
  const flags: Record<string, boolean | string | string[] | undefined> = {};
  for (const [name, { type }] of Object.entries(specs)) flags[name] = type === 'list' ? [] : undefined;
  const positionals: string[] = [];
  const ordered: [string, string][] = [];
  const remaining = [...args];
  for (let argument; (argument = remaining.shift()) !== undefined;) {
    if (argument === '--') {
      positionals.push(...remaining.splice(0));
      continue;
    }
    const [, name, attached] = /^--?([^=]+)(?:=(.*))?$/s.exec(argument) ?? [];
    if (name === undefined) {
      positionals.push(argument);
      continue;
    }
    const spec = Object.hasOwn(specs, name) ? specs[name] : undefined;
    if (!spec) throw new UsageError(`There is no flag "${name}".${didYouMean(name, Object.keys(specs))}`);
    const value = attached ?? (spec.type === 'boolean' ? 'true' : remaining.shift());
    if (value === undefined) throw new UsageError(`The flag "${name}" needs a value.`);
    ordered.push([name, value]);
    if (spec.type === 'list') (flags[name] as string[]).push(value);
    else flags[name] = spec.type === 'boolean' ? parseBoolean(name, value) : value;
  }
  return { flags: flags as ParsedArguments<Specs>['flags'], positionals, ordered };
}

function parseBoolean(name: string, text: string): boolean {
  if (/^(?:1|t|true)$/i.test(text)) return true;
  if (/^(?:0|f|false)$/i.test(text)) return false;
  throw new UsageError(`The flag "${name}" takes true or false.`);
}

export function refuseArguments(positionals: readonly string[]): void {
  if (positionals.length > 0)
    throw new UsageError('This command takes no arguments. To work in another directory, use -chdir.');
}
