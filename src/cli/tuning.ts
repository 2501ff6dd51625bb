// Sets V8 up for a run of seconds. The server's engines are other processes, and keep its defaults.
import v8 from 'node:v8';

// A code cache fits only the flags under which it was written, and the launcher reads it before these are set.
if (process.env.UNLEAK_RECORD_CODE_CACHE !== '1') {
  // Inlining more than doubles the optimiser's work, on a core that the compiler needs, and so short a run gains nothing.
  v8.setFlagsFromString('--no-turbo-inlining');
}
