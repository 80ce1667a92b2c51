import { error, type Diagnostic } from '../../language/diagnostics';
import { ProvisionerFailure, type Provisioner, type ProvisionerRequest } from './provisioner';
import { validateProvisioner } from './schemas';

async function load(type: string): Promise<Provisioner> {
  if (type === 'file') return (await import('./file')).copyFiles;
  if (type === 'remote-exec') return (await import('./remote-exec')).remoteExec;
  return (await import('./local-exec')).localExec;
}

/** Gives no diagnostic if it succeeded. The diagnostics have no range. */
export async function runProvisioner(type: string, request: ProvisionerRequest): Promise<Diagnostic[]> {
  const invalid = validateProvisioner(type, request.config);
  if (invalid.length > 0) return invalid;
  const { confidential, signal } = request;
  if (confidential) request.output('(output suppressed due to sensitive value in config)');
  const provision = await load(type);
  try {
    signal.throwIfAborted();
    await provision(confidential ? { ...request, output: () => undefined } : request);
    return [];
  } catch (cause) {
    const detail = signal.aborted ? 'It was interrupted.' : describeFailure(cause, confidential);
    return [error(`${type} provisioner error`, detail)];
  }
}

function describeFailure(cause: unknown, confidential: boolean): string {
  const { message, code } = cause as NodeJS.ErrnoException;
  const { message: summary, particulars } =
    cause instanceof ProvisionerFailure
      ? cause
      : { message: `It failed${code ? ` (${code})` : ''}.`, particulars: message };
  if (!particulars) return summary;
  return `${summary}\n\n${confidential ? 'No more is shown, because its configuration is sensitive.' : particulars}`;
}
