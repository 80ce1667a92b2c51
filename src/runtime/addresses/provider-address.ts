import { error, type Diagnostic } from '../../language/diagnostics';
import { quoteString } from '../../language/syntax/characters';
import { formatKey, type InstanceKey } from './addresses';

/** `HOST/NAMESPACE/TYPE`, in lower case. */
export type ProviderSource = string;

export const BUILTIN_PROVIDER: ProviderSource = 'terraform.io/builtin/terraform';

const DEFAULT_HOST = 'registry.terraform.io';
const NAME = /^[\p{L}\p{N}]+(?:-[\p{L}\p{N}]+)*$/u;
const HOST = /^[\p{L}\p{N}](?:[\p{L}\p{N}.-]*[\p{L}\p{N}])?(?::\d{1,5})?$/u;

/** Reads `[HOST/][NAMESPACE/]TYPE`. A diagnostic has no range. */
export function parseProviderSource(text: string): ProviderSource | Diagnostic {
  const parts = text.toLowerCase().split('/').reverse();
  const [type = '', namespace = 'hashicorp', host = DEFAULT_HOST] = parts;
  if (parts.length > 3 || parts.includes('')) {
    return error(
      'Invalid provider source string',
      'A source has the form "[HOST/]NAMESPACE/TYPE", such as "hashicorp/aws".',
    );
  }
  const nameRule = 'may hold only letters, digits and single dashes between them.';
  if (!NAME.test(type)) return error('Invalid provider type', `A provider's type ${nameRule}`);
  if (type.startsWith('terraform-')) {
    return error(
      'Invalid provider type',
      'Leave out the "terraform-provider-" or "terraform-" that its repository\'s name begins with.',
    );
  }
  if (namespace !== '-' && !NAME.test(namespace))
    return error('Invalid provider namespace', `A provider's namespace ${nameRule}`);
  if (!HOST.test(host)) return error('Invalid provider source hostname', `${JSON.stringify(host)} is not a host name.`);
  return `${host.replace(/:443$/, '')}/${namespace}/${type}`;
}

/** The source of a provider that `required_providers` does not list. */
export function impliedProviderSource(localName: string): ProviderSource {
  return localName === 'terraform' ? BUILTIN_PROVIDER : `${DEFAULT_HOST}/hashicorp/${localName.toLowerCase()}`;
}

/** Terraform's and OpenTofu's registries serve the same providers, and each is its own program's default. */
export function isSameProvider(a: ProviderSource, b: ProviderSource): boolean {
  const atDefaultHost = (source: ProviderSource): string =>
    source.replace(/^registry\.opentofu\.org(?=\/)/, DEFAULT_HOST);
  return a === b || atDefaultHost(a) === atDefaultHost(b);
}

export interface ProviderConfigAddress {
  /** The names of the module calls that lead to the `provider` block. */
  readonly module: readonly string[];
  readonly source: ProviderSource;
  readonly alias?: string;
  readonly key?: InstanceKey;
}

/** As state records it: `module.a.provider["registry.terraform.io/hashicorp/aws"].west`. */
export function formatProviderConfig({ module, source, alias, key }: ProviderConfigAddress): string {
  const prefix = module.map((name) => `module.${name}.`).join('');
  return `${prefix}provider[${quoteString(source)}]${alias ? `.${alias}` : ''}${formatKey(key)}`;
}

const PROVIDER_CONFIG =
  /^((?:module\.[^.[]+\.)*)provider\["([^"]+)"\](?:\.([^.[]+))?(?:\[(\d+|"(?:[^"\\]|\\["\\nrt]|\\u[\da-f]{4})*")\])?$/;

/** `undefined` if the text is not such an address. */
export function parseProviderConfig(text: string): ProviderConfigAddress | undefined {
  const [, prefix, source, alias, key] = PROVIDER_CONFIG.exec(text) ?? [];
  if (prefix === undefined || source === undefined) return undefined;
  const module = prefix.split('.').filter((_, index) => index % 2 === 1);
  const unescaped = key?.replace(/([$%])\1\{/g, '$1{');
  return { module, source, alias, key: unescaped === undefined ? undefined : (JSON.parse(unescaped) as InstanceKey) };
}
