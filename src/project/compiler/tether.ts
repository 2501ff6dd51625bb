import { spawn, type ChildProcess } from 'node:child_process';

/**
 * Makes a child end with this process, however that ends. A busy child does not notice that its pipe has closed, and a
 * process that is killed, or is blocked on an answer, runs no handler. So a shell waits for our end, and kills it.
 * Returns a function that kills both at once.
 */
export function tether(child: ChildProcess): () => void {
  // A busy child puts off any other signal.
  const kill = (): void => void child.kill('SIGKILL');
  // On Windows, Node puts its children in a job that ends with it.
  if (process.platform === 'win32' || child.pid === undefined) return kill;
  // In a group of its own, so that Ctrl-C does not end the shell first.
  const shell = spawn('/bin/sh', ['-c', 'read _; kill -9 "$1"', 'unleak-tether', String(child.pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
    cwd: '/',
  });
  // Without a shell, the child still ends once it is idle.
  shell.on('error', () => {});
  shell.unref();
  // From then on, its id may be given to another process.
  child.once('exit', () => shell.kill('SIGKILL'));
  return () => {
    kill();
    shell.kill('SIGKILL');
  };
}
