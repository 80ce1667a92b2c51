/** Finds AWS credentials, looking where Terraform looks and in the same order. */
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { fault } from '../../fault';
import { rejectSetting } from '../settings';
import type { Aws, CredentialSource, Credentials } from './aws';
import { containerCredentials, instanceCredentials, processCredentials } from './host-credentials';
import type { Profile } from './profiles';
import { assumeRole, checkAccount, roleParameters } from './sts';

const RENEWAL_MARGIN_MS = 5 * 60_000;
const TITLE = 'No valid credential sources found';

/** Looks on first use, and again when the credentials are about to expire. */
export function credentialSource(aws: Aws): CredentialSource {
  let found: Credentials | undefined;
  return async () => {
    if (found && (found.expires ?? Infinity) > aws.context.now() + RENEWAL_MARGIN_MS) return found;
    try {
      found = await findCredentials(aws);
    } catch (cause) {
      // A web identity token often expires long before the credentials that it bought.
      if (!found?.expires || found.expires <= aws.context.now()) throw cause;
    }
    return found;
  };
}

async function findCredentials(aws: Aws): Promise<Credentials> {
  const base = (await configured(aws)) ?? (await ambient(aws));
  if (!base) {
    throw fault(
      TITLE,
      'The "s3" backend found no AWS credentials in its arguments, the environment, the shared files or the machine.',
    );
  }
  const role = roleParameters(aws.settings.nested('assume_role'));
  const credentials = role.RoleArn ? await assumeRole(aws, role, base) : base;
  await checkAccount(aws, credentials);
  return credentials;
}

async function configured(aws: Aws): Promise<Credentials | undefined> {
  const { settings } = aws;
  const identity = settings.nested('assume_role_with_web_identity');
  if (identity.names().length > 0) {
    return assumeRole(aws, {
      ...roleParameters(identity),
      RoleArn: identity.required('role_arn', 'AWS_ROLE_ARN'),
      WebIdentityToken:
        identity.string('web_identity_token') ??
        (await readToken(aws, identity.required('web_identity_token_file', 'AWS_WEB_IDENTITY_TOKEN_FILE'))),
    });
  }
  const given = keys(settings.string('access_key'), settings.string('secret_key'), settings.string('token'));
  const profile = settings.string('profile');
  return given ?? (profile === undefined ? undefined : fromProfile(aws, [profile]));
}

async function ambient(aws: Aws): Promise<Credentials | undefined> {
  const { profiles } = aws;
  const hasProfile = profiles.chosen() !== undefined || profiles.chosenName !== 'default';
  return (
    environmentKeys(aws) ??
    (await environmentIdentity(aws)) ??
    (hasProfile ? await fromProfile(aws, [profiles.chosenName]) : undefined) ??
    (await containerCredentials(aws)) ??
    instanceCredentials(aws)
  );
}

function keys(accessKeyId?: string, secretAccessKey?: string, sessionToken?: string): Credentials | undefined {
  return accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
}

function environmentKeys({ context: { env } }: Aws): Credentials | undefined {
  return keys(env.AWS_ACCESS_KEY_ID, env.AWS_SECRET_ACCESS_KEY, env.AWS_SESSION_TOKEN);
}

async function environmentIdentity(aws: Aws): Promise<Credentials | undefined> {
  const { AWS_ROLE_ARN: role, AWS_ROLE_SESSION_NAME: session, AWS_WEB_IDENTITY_TOKEN_FILE: file } = aws.context.env;
  if (!role || !file) return undefined;
  return assumeRole(aws, { RoleArn: role, RoleSessionName: session, WebIdentityToken: await readToken(aws, file) });
}

async function readToken({ context }: Aws, path: string): Promise<string> {
  return (await readFile(resolve(context.dir, path), 'utf8')).trim();
}

/** `chain` ends with the profile to use, after those that led to it by `source_profile`. */
async function fromProfile(aws: Aws, chain: readonly string[]): Promise<Credentials | undefined> {
  const name = chain.at(-1)!;
  const profile = aws.profiles.named(name);
  const own = keys(
    profile.get('aws_access_key_id'),
    profile.get('aws_secret_access_key'),
    profile.get('aws_session_token'),
  );
  if (own && chain.length > 1) return own;
  if (chain.indexOf(name) < chain.length - 1) rejectSetting('profile', `leads to "${name}", which is its own source`);
  if (profile.has('role_arn')) return profileRole(aws, profile, chain);
  if (own) return own;
  const command = profile.get('credential_process');
  if (command) return processCredentials(aws, command);
  if (!profile.has('sso_account_id')) return undefined;
  throw fault(
    TITLE,
    `The AWS profile "${name}" uses single sign-on, which the native engine lacks. ` +
      'Put its credentials in the environment with "aws configure export-credentials --format env".',
  );
}

async function profileRole(aws: Aws, profile: Profile, chain: readonly string[]): Promise<Credentials> {
  const role = {
    RoleArn: profile.get('role_arn'),
    RoleSessionName: profile.get('role_session_name'),
    DurationSeconds: profile.get('duration_seconds'),
  };
  const tokenFile = profile.get('web_identity_token_file');
  if (tokenFile) return assumeRole(aws, { ...role, WebIdentityToken: await readToken(aws, tokenFile) });
  const source = profile.get('source_profile');
  const caller = await (source
    ? fromProfile(aws, [...chain, source])
    : fromKind(aws, profile.get('credential_source')));
  if (!caller)
    throw fault(TITLE, `The AWS profile "${chain.at(-1)}" has no credentials with which to assume its role.`);
  return assumeRole(aws, { ...role, ExternalId: profile.get('external_id') }, caller);
}

async function fromKind(aws: Aws, kind: string | undefined): Promise<Credentials | undefined> {
  if (kind === 'Environment') return environmentKeys(aws);
  if (kind === 'EcsContainer') return containerCredentials(aws);
  return kind === 'Ec2InstanceMetadata' ? instanceCredentials(aws) : undefined;
}
