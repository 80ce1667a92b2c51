/** What counts as a secret beside the values that a plan marks. Each use of a plan has its own rules. */
import type { Json, JsonFlags, JsonResourceChange } from '../../runtime/plan/json-plan';
import { concealCredentials } from './credential-text';
import { declaredMarks, declaresSecret } from './declared-secrets';
import { embeddedJson } from './embedded-json';
import { copiedMarks, impliedMarks, isManifestData } from './implied-marks';
import { isEverydayValue, isReference } from './everyday-values';
import { couldBeSecret, isSecretName } from './secret-names';
import { concealInText, type Conceal, type NameRules } from './secret-text';

export interface SecretRules extends NameRules {
  /** The marks that a plan lacks. */
  impliedMarks(resource: JsonResourceChange): JsonFlags[];
  /** Whether an object itself says that its member `key` is secret. */
  declaresSecret(object: { readonly [key: string]: Json }, key: string): boolean;
  concealInText(text: string, conceal: Conceal, isSourceCode?: boolean): string;
  /** Whether a secret is searched for smaller ones, such as a document's password or a header's token. */
  hasParts(secret: string): boolean;
  /** Whether a copy of a secret is left alone where it is only part of a name in an address. */
  readonly sparesAddresses: boolean;
}

/** A plan masked by these rules salts its digest. Reviews have stored digests, so the rules are fixed for `v1`. */
export const DIGEST_RULES: SecretRules = {
  isSecretName,
  couldBeSecret,
  impliedMarks,
  declaresSecret: isManifestData,
  concealInText: (text, conceal, isSourceCode) => concealInText(text, conceal, DIGEST_RULES, isSourceCode),
  hasParts: (secret) => secret.includes('\n') || Boolean(embeddedJson(secret)),
  sparesAddresses: false,
};

/** For `plan` and `show`, which go by marks as Terraform does. */
export const MARKED_ONLY: SecretRules = {
  isSecretName: () => false,
  couldBeSecret,
  impliedMarks: copiedMarks,
  declaresSecret: () => false,
  concealInText: (text) => text,
  hasParts: () => false,
  sparesAddresses: true,
};

/** For reviews, which others read. `maskByName` is the setting `comment.mask_by_name`. */
export function reportRules(maskByName = true): SecretRules {
  const rules: SecretRules = {
    isSecretName: (name, value) => maskByName && isSecretName(name) && !isEverydayValue(name, value),
    couldBeSecret: (value) => couldBeSecret(value) && !isReference(value),
    impliedMarks: (resource) => [...impliedMarks(resource), ...declaredMarks(resource)],
    declaresSecret: (object, key) => isManifestData(object, key) || declaresSecret(object, key),
    concealInText: (text, conceal, isSourceCode) =>
      concealInText(concealCredentials(text, conceal), conceal, rules, isSourceCode),
    hasParts: () => true,
    sparesAddresses: true,
  };
  return rules;
}
