import { version } from '../../package.json';

export const PLANWRIGHT_VERSION: string = version;

/** The Terraform release that the native engine counts as, in version constraints, state and plans. */
export const TERRAFORM_VERSION = '1.15.0';

const OS_NAMES: Readonly<Record<string, string>> = { win32: 'windows', sunos: 'solaris' };
const ARCH_NAMES: Readonly<Record<string, string>> = { x64: 'amd64', ia32: '386' };

/** As Terraform names it: `linux_amd64`. */
export function currentPlatform(): string {
  return `${OS_NAMES[process.platform] ?? process.platform}_${ARCH_NAMES[process.arch] ?? process.arch}`;
}

/** What the native engine counts as for OpenTofu's `compatible_with`. */
export const OPENTOFU_VERSION = '1.12.0';
