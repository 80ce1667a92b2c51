import { valueFromJson } from '../../../src/language/values/json';
import type { JsonObject } from '../../../src/language/values/json-text';
import type { ProvisionerRequest } from '../../../src/runtime/provisioners/provisioner';
import { runProvisioner } from '../../../src/runtime/provisioners/provisioners';
import { scratchDir } from '../../support/files';

export type Options = Partial<Omit<ProvisionerRequest, 'connection'>> & { connection?: JsonObject };

/** Gives the lines of output, and the error's detail if there is one. */
export async function provision(type: string, config: JsonObject, { connection, ...request }: Options = {}) {
  const lines: string[] = [];
  const [diagnostic] = await runProvisioner(type, {
    config: valueFromJson(config),
    connection: connection && valueFromJson(connection),
    dir: scratchDir(),
    env: { PATH: process.env.PATH },
    now: Date.now,
    signal: new AbortController().signal,
    output: (line) => lines.push(line),
    confidential: false,
    ...request,
  });
  return { lines, error: diagnostic?.detail };
}

/** Options that interrupt the provisioner when it prints this line. */
export function interruptAt(wanted: RegExp): Options {
  const controller = new AbortController();
  return { signal: controller.signal, output: (line) => wanted.test(line) && controller.abort() };
}
