import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { dataHolders, holdsData } from '../../../src/runtime/providers/facts/data-holders';
import { givenArgument, replacementFor } from '../../../src/runtime/providers/facts/replace-conditions';
import { knownVersions, providerFacts } from '../../../src/runtime/providers/facts/shipped-tables';
import { membersByPath } from '../../../tools/provider-facts/describe-facts';
import { PROVIDERS } from '../../../tools/provider-facts/providers/all';
import { TABLES } from '../../../tools/provider-facts/tables';
import { gitRepository } from '../../support/git';
import { runPlanwright } from '../../support/programs';

/** Types that hold data, of aws 5 and of google-beta. */
const IN_NO_TABLE = ['aws_simpledb_domain', 'google_firebase_database_instance'];

const sourceOf = (name) => `registry.terraform.io/${name}`;
const newest = (type) =>
  providerFacts(sourceOf(PROVIDERS.find(({ name }) => name.endsWith(`/${type.split('_')[0]}`)).name));

function argument(address) {
  const [type, path] = address.split(/\.(.*)/);
  return membersByPath(newest(type).types.managed.get(type).block).get(path);
}

describe('the shipped tables', () => {
  it('take at most 1.5 MB', () => {
    const sizes = readdirSync(TABLES).map((file) => statSync(join(TABLES, file)).size);
    expect(sizes.reduce((a, b) => a + b)).toBeLessThan(1_500_000);
  });

  it.each(PROVIDERS.map(({ name }) => name))('list every type of %s, and those that are said to hold data', (name) => {
    const tables = knownVersions(sourceOf(name)).map((version) => providerFacts(sourceOf(name), version));
    expect(tables.at(-1).listsAllTypes).toBe(true);
    expect(
      dataHolders(sourceOf(name)).filter(
        (type) => !IN_NO_TABLE.includes(type) && !tables.some(({ types }) => types.managed.has(type)),
      ),
    ).toEqual([]);
  });

  it('are chosen by major version, and found under a provider’s other addresses', () => {
    const major = (source, version) => parseInt(providerFacts(source, version).version);
    expect(['2.99.0', '3.0.1', '4.999.0'].map((version) => major(sourceOf('hashicorp/azurerm'), version))).toEqual([
      3, 3, 4,
    ]);
    expect(providerFacts(sourceOf('hashicorp/azurerm'), '99.0.0')).toBe(newest('azurerm'));
    expect(providerFacts('registry.opentofu.org/hashicorp/aws')).toBe(newest('aws'));
    expect(providerFacts(sourceOf('hashicorp/github'))).toBe(newest('github'));
    expect(providerFacts('example.com/hashicorp/aws')).toBeUndefined();
    expect(holdsData('registry.opentofu.org/hashicorp/aws', 'aws_s3_bucket')).toBe(true);
    expect(holdsData(sourceOf('hashicorp/aws'), 'aws_s3_bucket_policy')).toBe(false);
    expect(holdsData(sourceOf('someone/aws'), 'aws_s3_bucket')).toBe(false);
  });

  it.each([
    ['aws_db_instance.storage_encrypted', false, true, 'always'],
    ['aws_db_instance.identifier', 'a', 'b', 'never'],
    ['aws_sqs_queue.region', 'eu-west-1', 'eu-west-2', 'always'],
    ['aws_instance.instance_type', 't3.small', 'm7i-flex.large', 'never'],
    ['aws_instance.instance_type', 'g5.xlarge', 'g5g.xlarge', 'always'],
    ['aws_msk_cluster.kafka_version', '3.9.0', '3.10.0', 'never'],
    ['aws_msk_cluster.kafka_version', '3.10.0', '3.9.0', 'always'],
    ['aws_vpc_security_group_ingress_rule.cidr_ipv4', '10.0.0.0/8', '10.0.0.0/16', 'never'],
    ['aws_vpc_security_group_ingress_rule.cidr_ipv4', '10.0.0.0/8', null, 'always'],
    ['azurerm_storage_account.account_replication_type', 'LRS', 'GRS', 'never'],
    ['azurerm_storage_account.account_replication_type', 'LRS', 'ZRS', 'always'],
    ['azurerm_mssql_database.sku_name', 'HS_Gen5_2', 'S0', 'always'],
    ['azurerm_mssql_database.sku_name', 'S0', 'S1', 'never'],
    ['google_compute_disk.size', 10, 20, 'never'],
    ['google_compute_disk.size', 20, 10, 'always'],
    ['google_compute_instance_template.labels', { a: '1' }, { a: '2' }, 'always'],
    ['google_storage_bucket.labels', { a: '1' }, { a: '2' }, 'never'],
    ['kubernetes_persistent_volume_claim.spec.resources.requests', { storage: '900Gi' }, { storage: '1Ti' }, 'never'],
    ['kubernetes_persistent_volume_claim.spec.resources.requests', { storage: '1Ti' }, { storage: '900Gi' }, 'always'],
    ['null_resource.triggers', { a: '1' }, { a: '2' }, 'always'],
    ['random_id.keepers', { a: '1' }, { a: '2' }, 'always'],
  ])('say of %s from %j to %j that it replaces %s', (address, before, after, replaces) => {
    expect(replacementFor(argument(address), before, after)).toBe(replaces);
  });

  it.each([
    ['aws_instance.user_data', 'user_data_replace_on_change'],
    ['kubernetes_config_map.data', 'immutable'],
    ['vault_auth_backend.path', 'disable_remount'],
  ])('say that %s replaces only with %s', (address, switchName) => {
    const facts = argument(address);
    expect(facts.prerequisite.argument).toBe(switchName);
    expect([true, false].map((value) => replacementFor(givenArgument(facts, value, value), 'a', 'b'))).toEqual([
      'always',
      'never',
    ]);
  });

  it('know a default that is a constant of the AWS SDK by its letters', () => {
    expect(argument('aws_kms_key.key_usage')).toMatchObject({
      unresolvedDefault: true,
      defaultLetters: 'encryptdecrypt',
    });
  });

  it('are found by the built bundle', async () => {
    const bucket = (name) => ({ 'main.tf': `resource "aws_s3_bucket" "logs" {\n  bucket = "${name}"\n}\n` });
    const { dir, first, commit } = gitRepository(bucket('old'));
    const head = commit(bucket('new'));
    const { stdout } = await runPlanwright(
      ['review', '--base', first, '--head', head, '--format', 'json', '--offline'],
      { cwd: dir },
    );
    expect(JSON.parse(stdout).projects[0].plan.resource_changes[0].change.replace_paths).toEqual([['bucket']]);
  });
});
