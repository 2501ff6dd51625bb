import { createRequire } from 'node:module';
import path from 'node:path';
import manifest from '../../package.json' with { type: 'json' };
import { PACKAGE_ROOT } from '../project/assets.ts';
import { CompilerDiedError, codeOf, UserError } from '../project/errors.ts';
import { parseCommand, type Command } from './arguments.ts';
import { check } from './check.ts';
import { EXIT } from './exitCodes.ts';
import { explain } from './explain.ts';
import { fix } from './fix.ts';
import { helpFor } from './help.ts';
import { printError } from './terminal.ts';
import { why } from './why.ts';

function run(command: Command): number {
  switch (command.name) {
    case 'check':
      return check(command);
    case 'fix':
      return fix(command);
    case 'lsp':
      // A bundle of its own, which serves on standard input and output once it is loaded.
      createRequire(import.meta.url)(path.join(PACKAGE_ROOT, 'dist/server.cjs'));
      return EXIT.clean;
    case 'explain':
      return print(explain(command.rule));
    case 'why':
      return print(why(command));
    case 'help':
      return print(helpFor(command.topic));
    case 'version':
      return print(`${manifest.version}\n`);
  }
}

function print(text: string): number {
  process.stdout.write(text);
  return EXIT.clean;
}

/** Left to itself, Node would wait for V8 to optimise code that will not run again, and then free the heap piece by piece. */
function exitOnceWritten(): void {
  // A stream tells of a failure only after this callback.
  process.stdout.write('', () => process.stderr.write('', () => setImmediate(() => process.exit())));
}

function main(): void {
  // A reader such as `head` may stop listening before the report ends.
  process.stdout.on('error', (error) => {
    if (codeOf(error) === 'EPIPE') return;
    printError(`Cannot write the report: ${error.message}`);
    process.exitCode = EXIT.failed;
  });
  // There is nobody left to tell, and the exit code is about the code.
  process.stderr.on('error', () => {});
  try {
    const command = parseCommand(process.argv.slice(2));
    const code = run(command);
    process.exitCode ??= code;
    if (command.name === 'check') exitOnceWritten();
  } catch (error) {
    const isExpected = error instanceof UserError || error instanceof CompilerDiedError;
    printError(isExpected ? error.message : `internal error: ${error instanceof Error ? error.stack : String(error)}`);
    process.exitCode = EXIT.failed;
  }
}

main();
