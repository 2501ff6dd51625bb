// Sets V8 up for code that is wide rather than hot.
import v8 from 'node:v8';

/**
 * Inlining more than doubles the optimiser's work, on a core that the compiler needs, and makes no check quicker.
 * Any other flag voids the code caches, Node's own too. So this waits until modules and threads have started.
 */
export function tuneOnceLoaded(isLoading: boolean): void {
  if (!isLoading) v8.setFlagsFromString('--no-turbo-inlining');
}

// The cache that Node keeps from version 22 is written on exit, and fits only the flags of that moment.
process.prependListener('exit', () => v8.setFlagsFromString('--turbo-inlining'));
