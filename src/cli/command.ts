import { UsageError, parseFlags, type FlagSpecs, type ParsedArguments } from './flags';
import type { CliHost, Command } from './host';

export interface CommandSpec<Specs extends FlagSpecs> {
  /** As it is typed: `state mv`. */
  readonly name: string;
  /** What follows the name: `[options] FROM TO`. */
  readonly usage: string;
  readonly summary: string;
  readonly flags: Specs;
  /** 1 by default, as Terraform's commands give. */
  readonly usageExitCode?: number;
}

export function isHelpFlag(argument: string | undefined): boolean {
  return argument === '--help' || argument === '-help' || argument === '-h';
}

/** Two aligned columns, indented. */
export function helpTable(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join('');
}

function helpText({ name, usage, summary, flags }: CommandSpec<FlagSpecs>): string {
  const rows = Object.entries(flags).map(
    ([flag, { type, value, help }]) => [`--${flag}${type === 'boolean' ? '' : ` ${value ?? 'VALUE'}`}`, help] as const,
  );
  const options = rows.length > 0 ? `\nOptions (one dash or two):\n${helpTable(rows)}` : '';
  return `Usage: planwright ${name} ${usage.replace(new RegExp(`^(?:planwright )?${name} ?`), '')}\n\n${summary}\n${options}`;
}

/** Gives a command its `--help`, its flags, and one way of reporting a `UsageError`, which `run` may throw too. */
export function defineCommand<const Specs extends FlagSpecs>(
  spec: CommandSpec<Specs>,
  run: (parsed: ParsedArguments<Specs>, host: CliHost) => Promise<number> | number,
): Command {
  return async (args, host) => {
    if (args.some(isHelpFlag)) {
      host.stdout.write(helpText(spec));
      return 0;
    }
    try {
      return await run(parseFlags(args, spec.flags), host);
    } catch (thrown) {
      if (!(thrown instanceof UsageError)) throw thrown;
      const added = Object.keys(host.env).filter((name) => name.startsWith('TF_CLI_ARGS') && host.env[name]);
      const hint = added.length > 0 ? ` Arguments may also come from ${added.join(' and ')}.` : '';
      host.stderr.write(`Error: ${thrown.message}${hint}\nRun "planwright ${spec.name} --help" for its usage.\n`);
      return spec.usageExitCode ?? 1;
    }
  };
}
