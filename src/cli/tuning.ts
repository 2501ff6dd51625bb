// Sets V8 up for a run of seconds. The server's engines are other processes, and keep its defaults.
import v8 from 'node:v8';

// Inlining more than doubles the optimiser's work, on a core that the compiler needs, and so short a run gains nothing.
v8.setFlagsFromString('--no-turbo-inlining');
// A code cache is written on exit, and fits only the flags of that moment. It is read before they are changed.
process.prependListener('exit', () => v8.setFlagsFromString('--turbo-inlining'));
