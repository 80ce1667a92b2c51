import type { ResourceMode } from '../../../src/runtime/addresses/addresses';
import { call } from '../go/expressions';
import type { GoProgram } from '../go/program';
import { Func, Slice, Struct, Tuple, UNKNOWN, first, itemsOf, type Value } from '../go/values';
import {
  ALWAYS,
  NEVER,
  onlyFromTo,
  onlyWhen,
  onlyWhile,
  perhapsWhen,
  surelyWhen,
  withMember,
  type Block,
} from '../schema/members';
import type { Provider, Registration, Registrations } from './provider';

/** The methods by which each service lists its types. */
const LISTS: readonly (readonly [string, ResourceMode, Registration['library']])[] = [
  ['SDKResources', 'managed', 'sdk'],
  ['SDKDataSources', 'data', 'sdk'],
  ['FrameworkResources', 'managed', 'framework'],
  ['FrameworkDataSources', 'data', 'framework'],
  ['EphemeralResources', 'ephemeral', 'framework'],
];

function registrations(program: GoProgram, module: string): Registrations {
  // The list moved in version 6.
  const [services] = ['internal/provider/sdkv2', 'internal/provider']
    .map((dir) => program.exported(`${module}/${dir}`, 'servicePackages'))
    .filter((list) => list instanceof Func)
    .map((list) => call(list));
  const found: Registrations = { types: [], complete: services instanceof Slice && !services.inexact };
  for (const service of itemsOf(services)) {
    found.complete &&= service instanceof Struct;
    for (const [method, mode, library] of LISTS) {
      for (const entry of itemsOf(program.invoke(service, method))) {
        const name = entry instanceof Struct && entry.get('TypeName');
        if (!(entry instanceof Struct) || typeof name !== 'string') found.complete = false;
        else {
          const implementation = first(call(entry.get('Factory')));
          found.types.push({
            mode,
            name,
            library,
            implementation,
            amend: (block) => withRegion(block, entry.get('Region'), mode),
          });
        }
      }
    }
  }
  return found;
}

/** Since version 6, a regional type is given a `region` argument. */
function withRegion(block: Block, region: Value, mode: ResourceMode): Block {
  if (!(region instanceof Struct) || region.get('IsOverrideEnabled') !== true || block.members.has('region'))
    return block;
  return withMember(block, 'region', {
    type: 'string',
    optional: true,
    computed: true,
    deprecated: region.get('IsOverrideDeprecated') === true,
    replacement: mode === 'managed' ? ALWAYS : NEVER,
  });
}

const NAMES_PACKAGE = 'github.com/hashicorp/terraform-provider-aws/names';
const WORD = /CloudWatch|(?:ARN|ID)s|AWS|ARN|CIDR|DNS|IAM|IOPS|ID|IP|JSON|KMS|S3|SNS|UR[IL]|VPC|[A-Z][a-z\d]*/g;

function substitutes(name: string, program: GoProgram): Value {
  // These read a model's fields by reflection. `objectType` does the same when it is given the model.
  if (name === 'types.AttributeTypesMust') return new Func(name, (_, typeArgs) => typeArgs?.[0] ?? UNKNOWN);
  if (name === 'types.AttributeTypes')
    return new Func(name, (_, typeArgs) => new Tuple([typeArgs?.[0] ?? UNKNOWN, null]));
  // A validator of an enumeration stands for its type, which `enumerationLetters` needs.
  if (/^enum\.Validate(IgnoreCase)?$/.test(name)) return new Func(name, (_, typeArgs) => typeArgs?.[0] ?? UNKNOWN);
  const isIndex = /^(names|schema)\.Attr/.test(name) && !program.package(NAMES_PACKAGE).name;
  return isIndex ? missingFromIndex(name) : undefined;
}

/** What an index of the provider's declarations has lost: the order of a group that uses `iota`, and the package `names`. */
function missingFromIndex(name: string): Value {
  if (name.startsWith('schema.'))
    return { 'schema.AttrRequired': 1, 'schema.AttrOptional': 2, 'schema.AttrComputed': 4 }[name];
  // These constants spell their own names: AttrKMSKeyID is kms_key_id.
  return name.slice('names.Attr'.length).match(WORD)?.join('_').toLowerCase();
}

const OF_NETWORK_TYPE = ['load_balancer_type', { oneOf: ['network'] }] as const;

/** Most of these compare with constants of the AWS SDK, which is not in the source, or ask AWS. */
const SETTLED: Provider['settled'] = {
  // Only an imported certificate is exempt, and that does not set them.
  'aws_acm_certificate.(domain_name|subject_alternative_names)': ALWAYS,
  'aws_api_gateway_authorizer.type': onlyWhen(
    { from: { oneOf: ['COGNITO_USER_POOLS'] }, to: { noneOf: [] } },
    { from: { noneOf: [] }, to: { oneOf: ['COGNITO_USER_POOLS'] } },
  ),
  'aws_datasync_location_object_storage.agent_arns': onlyWhen('set', 'cleared'),
  'aws_ec2_transit_gateway.default_route_table_(association|propagation)': onlyFromTo('disable', 'enable'),
  'aws_elasticache_(cluster|replication_group).engine_version': perhapsWhen('decreased'),
  'aws_elasticache_cluster.node_type': onlyWhile('engine', { noneOf: ['', 'redis'] }),
  'aws_elb.subnets': perhapsWhen('element-removed', 'set'),
  'aws_fsx_lustre_file_system.(file_system_type_version|metadata_configuration.iops)': onlyWhen('decreased'),
  'aws_instance.instance_type': onlyWhen('other-architecture'),
  'aws_lambda_invocation.input': onlyWhile('lifecycle_scope', { noneOf: ['CRUD'] }),
  'aws_a?lb.secondary_ips_auto_assigned_per_subnet': onlyWhen('decreased', 'cleared'),
  'aws_a?lb.security_groups': onlyWhile(...OF_NETWORK_TYPE, onlyWhen('set', 'cleared')),
  'aws_a?lb.subnets': onlyWhile(...OF_NETWORK_TYPE, onlyWhen('element-removed')),
  'aws_msk_cluster.kafka_version': onlyWhen('decreased'),
  'aws_msk_cluster.storage_mode': onlyFromTo('TIERED', 'LOCAL'),
  'aws_opensearch_domain.ip_address_type': onlyFromTo('dualstack', 'ipv4'),
  'aws_organizations_organization.feature_set': onlyFromTo('ALL', 'CONSOLIDATED_BILLING'),
  'aws_rds_cluster.storage_type': onlyWhile('engine', { oneOf: ['mysql', 'postgres'] }),
  // Only moving the same secret between these is exempt.
  'aws_secretsmanager_secret_version.(secret_string|secret_string_wo_version)': surelyWhen('altered'),
  'aws_ssm_parameter.tier': onlyFromTo('Advanced', 'Standard'),
  'aws_vpc.instance_tenancy': onlyWhen({ from: { noneOf: ['dedicated'] }, to: { noneOf: ['', 'default'] } }),
  'aws_vpc_endpoint.private_dns_enabled': onlyWhile('vpc_endpoint_type', { noneOf: ['Interface'] }),
  // A rule is replaced when another of these names its peer.
  'aws_vpc_security_group_(in|e)gress_rule.(cidr_ipv[46]|prefix_list_id|referenced_security_group_id)': onlyWhen(
    'set',
    'cleared',
  ),
};

export const AWS: Provider = {
  name: 'hashicorp/aws',
  registrations,
  substitutes,
  settled: SETTLED,
};
