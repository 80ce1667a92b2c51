/** Recognises files that a checkout with the right keys and filters has as other bytes than git stores. */

const GIT_CRYPT = '\0GITCRYPT';
const LFS_POINTER = 'version https://git-lfs.github.com/spec/';
/** Ansible Vault, OpenSSL (as transcrypt writes it), Strongbox, age and PGP. */
const OTHER_CIPHERS =
  /^(\$ANSIBLE_VAULT;|U2FsdGVkX1|# STRONGBOX ENCRYPTED|age-encryption\.org\/v1|-----BEGIN (AGE ENCRYPTED FILE|PGP MESSAGE)-----)/;
const SOPS_CHECKSUM = /mac"?\s*[:=]\s*"?ENC\[AES256_GCM,/;

/** Completes "The file ...". `undefined` for ordinary content. */
export function whyUnreadable(bytes: Uint8Array): string | undefined {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const start = buffer.toString('latin1', 0, 64);
  if (start.startsWith(GIT_CRYPT)) return 'is encrypted with git-crypt';
  if (start.startsWith(LFS_POINTER)) return 'is stored in Git LFS';
  if (OTHER_CIPHERS.test(start)) return 'is encrypted';
  return buffer.includes('ENC[AES256_GCM,') && SOPS_CHECKSUM.test(buffer.toString())
    ? 'is encrypted with sops'
    : undefined;
}

/** The variables that a JSON variable file sets, which sops leaves readable. `undefined` if they are encrypted too. */
export function visibleVariableNames(bytes: Uint8Array): string[] | undefined {
  try {
    const names = Object.keys(JSON.parse(Buffer.from(bytes).toString()) as object).filter((name) => name !== 'sops');
    // sops wraps a format that it does not know in one member.
    return names.join() === 'data' ? undefined : names;
  } catch {
    return undefined;
  }
}
