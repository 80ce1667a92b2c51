import { joinPath, parentOf } from '../../runtime/sources/paths';

/** Whether a path, or a directory above it, matches one of the globs. A glob that starts with `!` is an exception. */
export async function globMatcher(globs: readonly string[]): Promise<(path: string) => boolean> {
  if (globs.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const compile = (negated: boolean): ((path: string) => boolean) => {
    const own = globs
      .filter((glob) => glob.startsWith('!') === negated)
      .map((glob) => joinPath('.', glob.replace(/^!/, '')));
    const matches = picomatch(own, { dot: true, nonegate: true });
    const within = (path: string): boolean => matches(path) || (parentOf(path) !== '.' && within(parentOf(path)));
    return within;
  };
  const [included, excepted] = [compile(false), compile(true)];
  return (path) => included(path) && !excepted(path);
}
