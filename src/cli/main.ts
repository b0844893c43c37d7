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

  // The compile cache serves only what is loaded after it is enabled.
  const { runCli } = await import('./program.js');
  const stdin = stderr.isTTY ? process.stdin : undefined;
  process.exitCode = await runCli(argv.slice(2), { cwd: process.cwd(), env, stdout, stderr, stdin });
}
