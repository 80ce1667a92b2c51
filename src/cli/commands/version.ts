import { PLANWRIGHT_VERSION, TERRAFORM_VERSION, currentPlatform } from '../../runtime/versions';
import { defineCommand } from '../command';

export const versionCommand = defineCommand(
  {
    name: 'version',
    usage: '[options]',
    summary: "Shows Planwright's version, and the Terraform version that its native engine counts as.",
    flags: { json: { type: 'boolean', help: 'Print JSON' } },
  },
  ({ flags }, host) => {
    const report = {
      planwright_version: PLANWRIGHT_VERSION,
      terraform_version: TERRAFORM_VERSION,
      platform: currentPlatform(),
      provider_selections: {},
      terraform_outdated: false,
    };
    host.stdout.write(
      flags.json
        ? `${JSON.stringify(report, null, 2)}\n`
        : `Planwright v${PLANWRIGHT_VERSION}\non ${report.platform}, compatible with Terraform v${TERRAFORM_VERSION}\n`,
    );
    return 0;
  },
);
