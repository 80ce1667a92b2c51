/** The arguments of each backend. They are all that Terraform has, since it reads the record that `init` makes of them. */
import {
  BOOL,
  NUMBER,
  STRING,
  mapType,
  objectType,
  setType,
  type ObjectType,
  type Type,
} from '../../../language/values/types';

const STRINGS = setType(STRING);

/** Every argument may be left out, because most can also come from the environment. */
function argumentsOf(...groups: (readonly [Type, string])[]): ObjectType {
  const attributes = groups.flatMap(([type, names]) => names.split(/\s+/).map((name) => [name, type] as const));
  return objectType(attributes, new Map(attributes.map(([name]) => [name, undefined])));
}

function s3Arguments(): ObjectType {
  const role = 'duration policy role_arn session_name';
  const assumeRole = argumentsOf(
    [STRING, `${role} external_id source_identity`],
    [STRINGS, 'policy_arns transitive_tag_keys'],
    [mapType(STRING), 'tags'],
  );
  const webIdentity = argumentsOf(
    [STRING, `${role} web_identity_token web_identity_token_file`],
    [STRINGS, 'policy_arns'],
  );
  return argumentsOf(
    [STRING, 'bucket key region workspace_key_prefix dynamodb_table acl kms_key_id sse_customer_key'],
    [STRING, 'access_key secret_key token profile shared_credentials_file sts_region retry_mode'],
    [STRING, 'endpoint dynamodb_endpoint iam_endpoint sts_endpoint custom_ca_bundle http_proxy https_proxy no_proxy'],
    [STRING, 'ec2_metadata_service_endpoint ec2_metadata_service_endpoint_mode'],
    [BOOL, 'encrypt use_lockfile use_path_style force_path_style insecure use_dualstack_endpoint use_fips_endpoint'],
    [BOOL, 'skip_credentials_validation skip_metadata_api_check skip_region_validation'],
    [BOOL, 'skip_requesting_account_id skip_s3_checksum'],
    [NUMBER, 'max_retries'],
    [STRINGS, 'allowed_account_ids forbidden_account_ids shared_config_files shared_credentials_files'],
    [argumentsOf([STRING, 'dynamodb iam s3 sso sts']), 'endpoints'],
    [assumeRole, 'assume_role'],
    [webIdentity, 'assume_role_with_web_identity'],
  );
}

/** `undefined` for a backend that the native engine lacks. */
export function backendArguments(type: string): ObjectType | undefined {
  switch (type) {
    case 'local':
      return argumentsOf([STRING, 'path workspace_dir']);
    case 'http':
      return argumentsOf(
        [STRING, 'address update_method lock_address lock_method unlock_address unlock_method username password'],
        [STRING, 'client_ca_certificate_pem client_certificate_pem client_private_key_pem'],
        [BOOL, 'skip_cert_verification'],
        [NUMBER, 'retry_max retry_wait_min retry_wait_max'],
      );
    case 'pg':
      return argumentsOf(
        [STRING, 'conn_str schema_name'],
        [BOOL, 'skip_schema_creation skip_table_creation skip_index_creation'],
      );
    case 's3':
      return s3Arguments();
    default:
      return undefined;
  }
}
