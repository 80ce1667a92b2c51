/** The maintainer's tool for the tables of provider facts. See docs/provider-facts.md. */
import { parseArgs } from 'node:util';
import type { ProviderFacts } from '../../src/runtime/providers/facts/model';
import { providerFacts } from '../../src/runtime/providers/facts/shipped-tables';
import { compare } from './check/compare';
import { readDump } from './check/dumps';
import { describeType } from './describe-facts';
import { PROVIDERS } from './providers/all';
import type { Provider } from './providers/provider';
import { extractedFacts, refresh, type ReleaseOptions } from './refresh';
import { TABLES } from './tables';

const USAGE = `Usage:
  npm run facts -- refresh [PROVIDER...] [--release VERSION] [--clone DIR] [--repository URL]
  npm run facts -- show PROVIDER [data.]TYPE [--release VERSION]
  npm run facts -- check PROVIDER DUMP [--release VERSION] [--clone DIR]`;

function providerNamed(name: string | undefined): Provider {
  const provider = PROVIDERS.find((each) => each.name === name || each.name.endsWith(`/${name}`));
  if (!provider) throw new Error(`Name one of the providers ${PROVIDERS.map((each) => each.name).join(', ')}.`);
  return provider;
}

/** The committed table, unless there is a clone to read. */
function factsOf(provider: Provider, options: ReleaseOptions): ProviderFacts {
  const facts = options.clone
    ? extractedFacts(provider, options)
    : providerFacts(`registry.terraform.io/${provider.name}`, options.release);
  if (!facts) throw new Error(`There is no table for ${provider.name}.`);
  return facts;
}

function check(facts: ProviderFacts, dump: string): void {
  const { passed, summary, differences } = compare(facts, readDump(dump));
  console.log([...differences, summary].join('\n'));
  if (!passed) process.exitCode = 1;
}

function show(facts: ProviderFacts, name: string): void {
  const [typeName = '', mode = 'managed'] = name.split('.').reverse();
  const type = facts.types[mode === 'data' || mode === 'ephemeral' ? mode : 'managed'].get(typeName);
  if (!type) throw new Error(`The table of ${facts.source} has no type "${name}".`);
  console.log(
    [`${name} in ${facts.version}${type.readWhole ? '' : ', not read whole'}`, ...describeType(type.block)].join('\n'),
  );
}

function main(): void {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { release: text, clone: text, repository: text },
  });
  const [command, ...names] = positionals;
  if ((command === 'show' || command === 'check') && names.length === 2) {
    return { show, check }[command](factsOf(providerNamed(names[0]), values), names[1]!);
  }
  if (command !== 'refresh') throw new Error(USAGE);
  if (names.length !== 1 && Object.keys(values).length > 0) throw new Error('These options are for one provider.');
  for (const provider of names.length > 0 ? names.map(providerNamed) : PROVIDERS) {
    console.log(refresh(provider, values, TABLES));
  }
}

try {
  main();
} catch (cause) {
  console.error(cause instanceof Error ? cause.message : cause);
  process.exitCode = 1;
}
