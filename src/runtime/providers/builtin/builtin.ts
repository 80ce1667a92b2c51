import { error } from '../../../language/diagnostics';
import type { Value } from '../../../language/values/value';
import type { ResourceMode } from '../../addresses/addresses';
import type { BackendContext } from '../../state/backends/backend';
import type { Answer, Provider } from '../provider';
import { BUILTIN_SCHEMA } from './schemas';
import { applyData, importData, moveToData, planData, upgradeData } from './terraform-data';

type Request<Call extends keyof Provider> = Parameters<Provider[Call]>[0];
type Reply<Call extends keyof Provider> = ReturnType<Provider[Call]>;

function unsupported(what: string): Promise<Answer> {
  return Promise.resolve({
    diagnostics: [error('Unsupported provider call', `The built-in provider has no ${what}.`)],
  });
}

/** `terraform.io/builtin/terraform`. Its functions are part of the language's own table. */
export class BuiltinProvider implements Provider {
  constructor(private readonly context: BackendContext) {}

  getSchema(): Reply<'getSchema'> {
    return Promise.resolve({ schema: BUILTIN_SCHEMA });
  }

  validateConfig(): Promise<Answer> {
    return Promise.resolve({});
  }

  validateResource(mode: ResourceMode, _type: string, config: Value): Reply<'validateResource'> {
    if (mode !== 'data') return {};
    return import('./remote-state').then(({ validateRemoteState }) => ({ diagnostics: validateRemoteState(config) }));
  }

  callFunction(name: string): Promise<Answer> {
    return unsupported(`function "${name}"`);
  }

  configure(): Promise<Answer> {
    return Promise.resolve({});
  }

  upgradeState({ stored }: Request<'upgradeState'>): Reply<'upgradeState'> {
    return Promise.resolve(upgradeData(stored.json));
  }

  moveState(request: Request<'moveState'>): Reply<'moveState'> {
    return Promise.resolve(moveToData(request));
  }

  read({ prior }: Request<'read'>): Reply<'read'> {
    return Promise.resolve({ object: prior });
  }

  importResource({ id, identity }: Request<'importResource'>): Reply<'importResource'> {
    return Promise.resolve({ objects: [{ value: importData(id, identity) }] });
  }

  planChange({ prior, proposed }: Request<'planChange'>): Reply<'planChange'> {
    const { planned, requiresReplace } = planData(prior.value, proposed);
    return { object: { value: planned }, requiresReplace };
  }

  applyChange({ planned }: Request<'applyChange'>): Reply<'applyChange'> {
    return Promise.resolve({ object: { value: applyData(planned.value) } });
  }

  async readData({ config }: Request<'readData'>): Reply<'readData'> {
    return (await import('./remote-state')).readRemoteState(config, this.context);
  }

  openEphemeral(): Promise<Answer> {
    return unsupported('ephemeral resources');
  }

  renewEphemeral(): Promise<Answer> {
    return this.openEphemeral();
  }

  closeEphemeral(): Promise<Answer> {
    return this.openEphemeral();
  }

  stop(): Promise<void> {
    return Promise.resolve();
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
