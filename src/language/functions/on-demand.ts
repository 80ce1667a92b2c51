import { Suspension } from '../expressions/scope';

/** A library that loads when a function first needs it. Until it is there, the getter throws `Suspension`. */
export function onDemand<Library>(load: () => Promise<Library>): () => Library {
  let library: Library | undefined;
  let loading: Promise<unknown> | undefined;
  return () => {
    if (library !== undefined) return library;
    throw new Suspension((loading ??= load().then((loaded) => (library = loaded))));
  };
}
