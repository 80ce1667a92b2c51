/** Files that sops has encrypted. Their keys are in the clear, so a preview knows their shape, and no value. */
import { hash } from 'node:crypto';
import { getElement } from '../../../language/expressions/access';
import { callFunction } from '../../../language/functions/call';
import { readFile } from '../../../language/functions/files/reading';
import { FunctionError, type LanguageFunction } from '../../../language/functions/function';
import { ofStrings } from '../../../language/functions/parameters';
import { mapMembers } from '../../../language/values/paths';
import { printValue } from '../../../language/values/print';
import { symbolic, type Term } from '../../../language/values/term';
import { STRING } from '../../../language/values/types';
import {
  NOT_NULL,
  isMapping,
  isSequence,
  numberValue,
  objectValue,
  stringValue,
  type Value,
} from '../../../language/values/value';
import { fileAccess } from '../../eval/context';
import { derivedTerm } from '../../eval/symbols';
import { kindOf } from '../overlay-tree';
import { fileNamed, type FunctionMakers } from './call-site';

/** The file's text, by the term that stands for its decrypted content. */
const ciphertexts = new WeakMap<Term, string>();

export const SOPS_FUNCTIONS: FunctionMakers = {
  sops_decrypt_file: (site, environment) =>
    ofStrings(['path'], STRING, (written) => {
      const path = fileNamed(written, site);
      const { tree, stored } = site.evaluation;
      const isThere = kindOf(tree, path) === 'file';
      const bytes = readFile(
        tree.absolute(path),
        isThere ? fileAccess({ tree: stored, dir: '.', name: '.' }, undefined) : environment().files,
      );
      const shown = printValue(symbolic({ kind: 'call', name: 'sops_decrypt_file', operands: [stringValue(path)] }));
      const content = derivedTerm(shown, [stringValue(hash('sha256', bytes))], STRING);
      ciphertexts.set(content.term!, Buffer.from(bytes).toString());
      return content;
    }),
};

/** `yamldecode` or `jsondecode`, which gives a decrypted file's keys with a term for each value. */
export function seeingThroughSops(name: string, decode: LanguageFunction): LanguageFunction {
  return {
    ...decode,
    foresee([text], whole) {
      const ciphertext = text?.kind === 'unknown' && text.term ? ciphertexts.get(text.term) : undefined;
      if (ciphertext === undefined) return decode.foresee?.([text!], whole);
      try {
        const document = callFunction(name, decode, [stringValue(ciphertext)]);
        if (!isMapping(document) || !document.entries.has('sops')) return undefined;
        return withTerms(objectValue([...document.entries].filter(([key]) => key !== 'sops')), whole);
      } catch (fault) {
        if (fault instanceof FunctionError) return undefined;
        throw fault;
      }
    },
  };
}

/** sops keeps the ciphertext of a value that an edit leaves alone, so only an edited value's term changes. */
function withTerms(value: Value, place: Value): Value {
  if (isMapping(value) || isSequence(value)) {
    return mapMembers(value, (member, key) =>
      withTerms(member, getElement(place, typeof key === 'number' ? numberValue(key) : stringValue(key)) as Value),
    );
  }
  if (value.kind !== 'string' || !value.value.startsWith('ENC[')) return value;
  const secret = derivedTerm(printValue(place), [value]);
  return symbolic(secret.term!, value.value.endsWith('type:str]') ? STRING : secret.type, NOT_NULL);
}
