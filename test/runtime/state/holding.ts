import { openRootBackend } from '../../../src/runtime/state/open-backend';
import { withState, type StateSession } from '../../../src/runtime/state/session';
import { OFFLINE } from '../../support/states';

export const contextIn = (dir: string, env = {}) => ({ dir, env: { ...OFFLINE, ...env }, now: Date.now });

/** Runs `work` while holding the lock on the state of the root module in `dir`. */
export async function holding<T>(dir: string, work: (session: StateSession) => T | Promise<T>, env = {}) {
  return withState(await openRootBackend(contextIn(dir, env)), { operation: 'test' }, work);
}

/** A resource whose creation makes the file `started`, and then lasts until the file `finish` exists. */
export const GATE = `
  resource "terraform_data" "gate" {
    provisioner "local-exec" { command = "touch started; while [ ! -e finish ]; do sleep 0.05; done" }
  }`;
