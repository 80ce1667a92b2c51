/**
 * Terraform's plugin cache is not safe for concurrent use: an install can rewrite a provider that a plan is running.
 * So an install runs alone, plans run together, and each waits for the others that asked before it.
 */
export class InstallGate {
  private lastInstall: Promise<unknown> = Promise.resolve();
  private everything: Promise<unknown> = Promise.resolve();

  install<T>(work: () => Promise<T>): Promise<T> {
    const done = this.everything.then(work);
    this.lastInstall = this.everything = Promise.allSettled([done]);
    return done;
  }

  use<T>(work: () => Promise<T>): Promise<T> {
    const done = this.lastInstall.then(work);
    this.everything = Promise.allSettled([this.everything, done]);
    return done;
  }
}
