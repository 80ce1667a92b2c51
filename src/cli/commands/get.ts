import { printable } from '../../review/report/escape';
import { readInputs } from '../../runtime/eval/inputs';
import { loadConfiguration } from '../../runtime/eval/load';
import { installModules } from '../../runtime/operations/init-project';
import { surroundings } from '../../runtime/operations/project';
import { readCliConfig } from '../../runtime/providers/install/cli-config';
import { defineCommand } from '../command';
import { refuseArguments } from '../flags';
import { LOADING_FLAGS } from '../operations/loading';
import { siteOf } from '../operations/operation';
import { printDiagnostics } from '../print-diagnostics';

export const getCommand = defineCommand(
  {
    name: 'get',
    usage: '[options]',
    summary: 'Installs the modules that the configuration calls. "init" does so too.',
    flags: { update: { type: 'boolean', help: 'Fetch again those that are installed' }, ...LOADING_FLAGS },
  },
  async ({ flags, positionals, ordered }, host) => {
    refuseArguments(positionals);
    const site = siteOf(host);
    const { inputs } = readInputs(site.tree, site.rootDir, { env: host.env, options: ordered });
    const options = { upgrade: flags.update, log: (line: string) => host.stdout.write(`- ${printable(line)}\n`) };
    const { diagnostics } = await installModules(site, await readCliConfig(site), options, (resolver) =>
      loadConfiguration(resolver, surroundings(site, inputs)),
    );
    return printDiagnostics(host, flags, diagnostics) ? 0 : 1;
  },
);
