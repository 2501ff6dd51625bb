import { execFileSync } from 'node:child_process';

function processTable(): { pid: number; parent: number; command: string }[] {
  return execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' })
    .split('\n')
    .flatMap((line) => {
      const [, pid, parent, state, command] = /^\s*(\d+)\s+(\d+)\s+(\S+)\s+(.*)/.exec(line) ?? [];
      return pid === undefined || state.startsWith('Z') ? [] : [{ pid: Number(pid), parent: Number(parent), command }];
    });
}

/** The compiler processes that this one has started. */
export function compilersOf(parent: number): number[] {
  return processTable()
    .filter((entry) => entry.parent === parent && entry.command.includes('tsc --api'))
    .map(({ pid }) => pid);
}

export function isRunning(pid: number): boolean {
  return processTable().some((entry) => entry.pid === pid);
}

const isTether = ({ command }: { command: string }) => command.includes('unleak-tether');

/** Without the shells that tether them. */
export function childrenOf(parent: number | undefined): number[] {
  return processTable().flatMap((entry) => (entry.parent === parent && !isTether(entry) ? entry.pid : []));
}

export function tethersOf(parent: number | undefined): number[] {
  return processTable().flatMap((entry) => (entry.parent === parent && isTether(entry) ? entry.pid : []));
}
