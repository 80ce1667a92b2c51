/** The flags that `plan`, `apply` and `destroy` share. */
import { DiagnosticError, error } from '../../language/diagnostics';
import type { InstanceAddress } from '../../runtime/addresses/addresses';
import { parseAddress, type Address } from '../../runtime/addresses/parse-address';
import type { PlanOptions } from '../../runtime/plan/request';
import { UsageError, type ParsedArguments } from '../flags';
import { LOCK_FLAGS, NO_COLOR_FLAG, STATE_PATH_FLAGS } from '../state-flags';

export const OPERATION_FLAGS = {
  destroy: { type: 'boolean', help: 'Plan to destroy every object in the state' },
  'refresh-only': { type: 'boolean', help: 'Plan only to bring the state and the outputs up to date' },
  refresh: { type: 'boolean', help: 'With -refresh=false, trust the state and read no managed object' },
  replace: { type: 'list', value: 'ADDRESS', help: 'Replace this instance even if it has not changed' },
  target: { type: 'list', value: 'ADDRESS', help: 'Plan only this module or resource, and what it needs' },
  'allow-deferral': { type: 'boolean', help: 'Leave what cannot be planned yet to another round' },
  var: { type: 'list', value: 'NAME=VALUE', help: 'Set a variable' },
  'var-file': { type: 'list', value: 'PATH', help: 'Set variables from a file' },
  input: { type: 'boolean', help: 'With -input=false, never ask for a variable or for approval' },
  parallelism: { type: 'string', value: 'N', help: 'Work on this many objects at once; 10 by default' },
  json: { type: 'boolean', help: 'Print JSON events, one a line' },
  'compact-warnings': { type: 'boolean', help: 'Accepted for compatibility; it has no effect' },
  ...NO_COLOR_FLAG,
  ...LOCK_FLAGS,
  ...STATE_PATH_FLAGS,
} as const;

const { var: variable, input, parallelism } = OPERATION_FLAGS;

/** Those that `refresh` and `import` have too. */
export const EVALUATION_FLAGS = {
  var: variable,
  'var-file': OPERATION_FLAGS['var-file'],
  input,
  parallelism,
  'compact-warnings': OPERATION_FLAGS['compact-warnings'],
  ...NO_COLOR_FLAG,
  ...LOCK_FLAGS,
  ...STATE_PATH_FLAGS,
} as const;

export type OperationArguments = ParsedArguments<typeof OPERATION_FLAGS>;

export function parallelismOf({ parallelism }: OperationArguments['flags']): number | undefined {
  if (parallelism === undefined) return undefined;
  if (!/^[1-9]\d*$/.test(parallelism)) throw new UsageError('The flag "parallelism" takes a whole number above zero.');
  return Number(parallelism);
}

export function planOptionsOf(flags: OperationArguments['flags']): PlanOptions {
  const { destroy, 'refresh-only': refreshOnly, refresh } = flags;
  const incompatible = (detail: string): DiagnosticError =>
    new DiagnosticError(error('Incompatible plan mode options', detail));
  if (refreshOnly && destroy) throw incompatible('Choose either -destroy or -refresh-only.');
  if (refreshOnly && refresh === false)
    throw incompatible('With both -refresh-only and -refresh=false there is nothing to do.');
  if ((refreshOnly || destroy) && flags.replace.length > 0) throw incompatible('-replace works only in a normal plan.');
  return {
    mode: destroy ? 'destroy' : refreshOnly ? 'refresh-only' : 'normal',
    refresh,
    targets: flags.target.map(addressOf),
    replace: flags.replace.map(managedInstanceOf),
    allowDeferral: flags['allow-deferral'],
  };
}

function addressOf(text: string): Address {
  const address = parseAddress(text);
  if ('severity' in address) throw new DiagnosticError(address);
  return address;
}

function managedInstanceOf(text: string): InstanceAddress {
  const { module, resource, key } = addressOf(text);
  if (resource?.mode === 'managed') return { ...resource, module, key };
  throw new DiagnosticError(
    error(
      'Invalid force-replace address',
      `Only an instance of a managed resource can be replaced, and ${text} is not one.`,
    ),
  );
}
