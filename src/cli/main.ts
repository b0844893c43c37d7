import { exitCodes } from './command.js';
import { enableCompileCache, nameRuntime } from './start-up.js';

/** Runs the command line as this process. */
export async function main(): Promise<void> {
  const { argv, env, stdout, stderr } = process;
  enableCompileCache(env);
  nameRuntime();

  // A reader such as `head` may close the pipe early. That must not stop a migration midway.
  for (const stream of [stdout, stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }

  // Node ends the process when nothing is left to wait for, and would call that a success even in mid-command.
  const reportUnfinished = (): void => {
    stderr.write('error: the command stopped before it had finished\n');
    process.exitCode = exitCodes.failed;
  };
  process.once('beforeExit', reportUnfinished);

  // The compile cache serves only what is loaded after it is enabled.
  const { runCli } = await import('./program.js');
  const stdin = stderr.isTTY ? process.stdin : undefined;
  process.exitCode = await runCli(argv.slice(2), { cwd: process.cwd(), env, stdout, stderr, stdin });
  process.off('beforeExit', reportUnfinished);
}
