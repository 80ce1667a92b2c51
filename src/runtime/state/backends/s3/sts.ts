/** AWS's token service. */
import { parseDuration } from '../../duration';
import { fault } from '../../fault';
import { rejectSetting, type BackendSettings } from '../settings';
import { xmlTexts, type Aws, type Credentials } from './aws';

type Parameters = Readonly<Record<string, string | undefined>>;

function callSts(aws: Aws, action: string, parameters: Parameters, caller?: Credentials): Promise<Buffer> {
  const form = new URLSearchParams({ Action: action, Version: '2011-06-15' });
  for (const [name, value] of Object.entries(parameters)) if (value !== undefined) form.set(name, value);
  const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
  return aws.call('sts', { method: 'POST', url: aws.endpoint('sts'), headers, body: form.toString() }, caller);
}

/** Without a caller, the parameters must hold a `WebIdentityToken`. */
export async function assumeRole(aws: Aws, parameters: Parameters, caller?: Credentials): Promise<Credentials> {
  const named = { ...parameters, RoleSessionName: parameters.RoleSessionName ?? `planwright-${aws.context.now()}` };
  const xml = await callSts(aws, caller ? 'AssumeRole' : 'AssumeRoleWithWebIdentity', named, caller);
  const field = (name: string): string => xmlTexts(xml, name)[0] ?? '';
  return {
    accessKeyId: field('AccessKeyId'),
    secretAccessKey: field('SecretAccessKey'),
    sessionToken: field('SessionToken'),
    expires: Date.parse(field('Expiration')),
  };
}

/** The parameters for the argument `assume_role` or `assume_role_with_web_identity`. */
export function roleParameters(role: BackendSettings): Parameters {
  const duration = role.string('duration');
  const milliseconds = duration && (parseDuration(duration) ?? rejectSetting('duration', 'must be like "1h30m"'));
  const tags = role.nested('tags');
  const members = (list: string, field: string, values: readonly (string | undefined)[]): Parameters =>
    Object.fromEntries(values.map((value, index) => [`${list}.member.${index + 1}${field}`, value ?? '']));
  return {
    RoleArn: role.string('role_arn'),
    RoleSessionName: role.string('session_name'),
    ExternalId: role.string('external_id'),
    SourceIdentity: role.string('source_identity'),
    Policy: role.string('policy'),
    DurationSeconds: milliseconds ? String(Math.round(milliseconds / 1000)) : undefined,
    ...members('PolicyArns', '.arn', role.strings('policy_arns')),
    ...members('TransitiveTagKeys', '', role.strings('transitive_tag_keys')),
    ...members('Tags', '.Key', tags.names()),
    ...members(
      'Tags',
      '.Value',
      tags.names().map((name) => tags.string(name)),
    ),
  };
}

/** Holds the credentials to `allowed_account_ids` and `forbidden_account_ids`. */
export async function checkAccount(aws: Aws, caller: Credentials): Promise<void> {
  const allowed = aws.settings.strings('allowed_account_ids');
  const forbidden = aws.settings.strings('forbidden_account_ids');
  if (allowed.length + forbidden.length === 0) return;
  const [account = ''] = xmlTexts(await callSts(aws, 'GetCallerIdentity', {}, caller), 'Account');
  if (!account || forbidden.includes(account) || (allowed.length > 0 && !allowed.includes(account))) {
    throw fault('Invalid account ID', `The backend's configuration does not allow the AWS account "${account}".`);
  }
}
