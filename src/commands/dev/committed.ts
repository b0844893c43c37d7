import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { HopeDbError } from '../../errors.js';
import { git } from '../../review/git.js';

const newFileHint = 'or run "hope-db dev NAME" to put the change in a new file';

/** Whether any branch or tag has ever had the file. Throws where git cannot tell. */
export function isCommitted(path: string): boolean {
  const [folder, name] = [dirname(path), basename(path)];
  requireRepository(folder);
  const refs = ['HEAD', '--branches', '--tags', '--remotes'];
  // HEAD is missing before the first commit.
  if (ask(folder, ['rev-list', '-1', '--full-history', '--ignore-missing', ...refs, '--', name])) return true;
  if (!ask(folder, ['ls-files', '--others', '--ignored', '--exclude-standard', '--', name])) return false;
  throw new HopeDbError(`git ignores ${name}, so it cannot tell whether others have that file`, {
    hint: `take the changelog out of .gitignore, ${newFileHint}`,
  });
}

/** The folder need not exist yet. */
export function requireRepository(folder: string): void {
  if (existsSync(folder)) ask(folder, ['rev-parse', '--show-toplevel']);
  else requireRepository(dirname(folder));
}

function ask(folder: string, args: readonly string[]): string {
  const { ok, output, stderr } = git(folder, args);
  if (ok) return output.toString().trim();
  throw new HopeDbError('only a file that is not committed can be redone, and git cannot tell which are', {
    details: [stderr],
    hint: `start a repository with "git init", ${newFileHint}`,
  });
}
