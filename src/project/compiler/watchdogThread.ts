// The watchdog's thread. It is started from the text of these functions, so they use nothing but each other.

/** Shared with the thread that waits for the compiler. Each cell is the one element of its array. */
export interface Watched {
  readonly pid: number;
  /** The number of the job that is being waited for, or 0. */
  readonly job: Int32Array;
  readonly workMs: Int32Array;
  readonly silenceMs: Int32Array;
  readonly growthMb: Int32Array;
  readonly totalMb: number;
  /** Set before the compiler is killed: one more than the index of its cause in `causes`. */
  readonly verdict: Int32Array;
  readonly causes: readonly Cause[];
}

/** `time` and `growth` are the fault of one job. `silence` and `memory` need not be. */
export type Cause = 'time' | 'growth' | 'silence' | 'memory';

export interface Usage {
  readonly cpuMs: number;
  readonly megabytes: number;
  /** It wants a processor, whether or not it gets one. */
  readonly isRunnable: boolean;
}

export function usageFromProc(pid: number): Usage {
  const fs = process.getBuiltinModule('node:fs');
  const threads = fs.readdirSync(`/proc/${pid}/task`).map((id) => `/proc/${pid}/task/${id}/stat`);
  const [own = [], ...others] = [`/proc/${pid}/stat`, ...threads].map((file) =>
    fs
      .readFileSync(file, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' '),
  );
  const kilobytes = /^VmRSS:\s*(\d+)/m.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  return {
    cpuMs: (Number(own[11]) + Number(own[12])) * 10,
    megabytes: Number(kilobytes) / 1024,
    isRunnable: others.some(([state]) => state === 'R'),
  };
}

export function usageFromPs(pid: number): Usage {
  const { execFileSync } = process.getBuiltinModule('node:child_process');
  const line = execFileSync('/bin/ps', ['-o', 'time=,rss=,state=', '-p', String(pid)], { encoding: 'utf8' });
  const [time = '', kilobytes, state = ''] = line.trim().split(/\s+/);
  const seconds = time.split(':').reduce((sum, part) => sum * 60 + Number(part.replace(',', '.')), 0);
  return { cpuMs: seconds * 1000, megabytes: Number(kilobytes) / 1024, isRunnable: state.startsWith('R') };
}

function usageFromPowerShell(pid: number): Usage {
  const { execFileSync } = process.getBuiltinModule('node:child_process');
  // By its whole path, as Windows would look in the project's folder first.
  const shell = `${process.env.SystemRoot}\\System32\\WindowsPowerShell\\v1.0\\powershell.exe`;
  const script = `$p = Get-Process -Id ${pid}; $p.TotalProcessorTime.Ticks; $p.WorkingSet64; @($p.Threads | ? ThreadState -ne Wait).Count`;
  const output = execFileSync(shell, ['-NoProfile', '-Command', script], { encoding: 'utf8', windowsHide: true });
  const [ticks = NaN, bytes = NaN, awake = 0] = output.trim().split(/\s+/).map(Number);
  return { cpuMs: ticks / 10_000, megabytes: bytes / 2 ** 20, isRunnable: awake > 0 };
}

function usageOf(pid: number): Usage | undefined {
  try {
    const { platform } = process;
    const usage = (platform === 'linux' ? usageFromProc : platform === 'win32' ? usageFromPowerShell : usageFromPs)(
      pid,
    );
    return Number.isNaN(usage.cpuMs + usage.megabytes) ? undefined : usage;
  } catch {
    return undefined;
  }
}

/** Counts ticks in which the compiler works, and not the clock, so that a busy or sleeping machine uses up no limit. */
function watch({ pid, job, workMs, silenceMs, growthMb, totalMb, verdict, causes }: Watched): void {
  const tickMs = process.platform === 'win32' ? 2000 : 250;
  const accounts = new Map<number, { workedMs: number; readonly startMb: number }>();
  let last: { readonly id: number; readonly usage?: Usage | undefined } = { id: 0 };
  let silentMs = 0;
  const timer = setInterval(() => {
    const [id, before] = [Atomics.load(job, 0), last];
    // Nearly every job is over within a tick, and is never measured.
    if (id === 0 || id !== before.id) {
      [last, silentMs] = [{ id }, 0];
      return;
    }
    const usage = usageOf(pid);
    last = { id, usage };
    const account = accounts.get(id) ?? { workedMs: 0, startMb: usage?.megabytes ?? Infinity };
    accounts.set(id, account);
    // Where the system tells nothing, the clock counts, at a fifth of its speed.
    const usedMs = usage && before.usage ? usage.cpuMs - before.usage.cpuMs : tickMs / 5;
    account.workedMs += Math.min(usedMs, tickMs);
    silentMs = usedMs > 0 || usage?.isRunnable ? 0 : silentMs + tickMs;

    const megabytes = usage?.megabytes ?? 0;
    const isPast: Record<Cause, boolean> = {
      time: account.workedMs > Atomics.load(workMs, 0),
      growth: megabytes - account.startMb > Atomics.load(growthMb, 0),
      silence: silentMs > Atomics.load(silenceMs, 0),
      memory: megabytes > totalMb,
    };
    const index = causes.findIndex((cause) => isPast[cause]);
    if (index < 0 || Atomics.load(job, 0) !== id) return;
    clearInterval(timer);
    Atomics.store(verdict, 0, index + 1);
    process.kill(pid, 'SIGKILL');
  }, tickMs);
}

export function threadSource(): string {
  const functions = [usageFromProc, usageFromPs, usageFromPowerShell, usageOf].map(String).join('\n');
  return `${functions}\n(${String(watch)})(require('node:worker_threads').workerData);`;
}
