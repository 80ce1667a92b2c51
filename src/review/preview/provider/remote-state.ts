/** What `terraform_remote_state` gives depends on which state it reads, and not on how it signs in. */
import { valueAt } from '../../../language/values/paths';
import { isMapping, objectValue, withMarks, type Value } from '../../../language/values/value';

/** Backend settings for credentials, transport and locking. Any other may tell one state from another. */
const ACCESS_SETTINGS = new RegExp(
  `^(?:${[
    'profile|role_arn|assume_role.*|external_id|session_name|access_key|secret_key|token|shared_.*_files?',
    'encrypt|kms_key_id|acl|dynamodb_.*|use_.*|max_retries|retry_.*|skip_.*|allowed_account_ids|forbidden_account_ids',
    'credentials|access_token|impersonate_service_account.*',
    'client_.*|tenant_id|sas_token|oidc_.*|msi_endpoint|snapshot',
    'username|password|(?:un)?lock_.*',
  ].join('|')})$`,
);

export function withoutAccessSettings(config: Value): Value {
  const settings = valueAt(config, ['config']);
  if (!isMapping(config) || !settings || !isMapping(settings)) return config;
  const locating = [...settings.entries].filter(
    ([name, value]) => value.kind !== 'null' && !ACCESS_SETTINGS.test(name),
  );
  return objectValue([...config.entries, ['config', withMarks(objectValue(locating), settings.marks)]]);
}
