import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { HopeDbError, UsageError } from '../errors.js';
import { checkSize, type Files, isSkipped } from '../project/files.js';

/** Reads a git repository, and never changes it or its checkout. */
export class GitRepository {
  readonly #root: string;
  readonly #cwd: string;

  constructor(cwd: string) {
    this.#cwd = cwd;
    const { ok, output, stderr } = git(cwd, ['rev-parse', '--show-toplevel']);
    if (!ok) throw new HopeDbError('review needs a git repository', { details: [stderr] });
    this.#root = realpathSync(output.toString().replace(/\r?\n$/, ''));
  }

  /** The commit that `ref` names, and the last one that it shares with HEAD. */
  forkFrom(ref: string): { readonly tip: string; readonly mergeBase: string } {
    if (ref === '') throw new UsageError('--base is empty');
    const tip = this.#answer('rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`);
    const mergeBase = tip && this.#answer('merge-base', tip, 'HEAD');
    if (tip && mergeBase) return { tip, mergeBase };

    // A clone of one branch, as --depth makes, fetches no other until it is told to.
    const everyBranch = tip ? '' : `"git remote set-branches origin '*'" and `;
    if (this.#answer('rev-parse', '--is-shallow-repository') === 'true') {
      throw new HopeDbError(`this clone is shallow, and does not reach the commit where the branch left "${ref}"`, {
        hint: `fetch the base with ${everyBranch}"git fetch --unshallow"; in CI, set "fetch-depth: 0" (GitHub) or "GIT_DEPTH: 0" (GitLab)`,
      });
    }
    if (tip) throw new HopeDbError(`"${ref}" and HEAD have no commit in common`);
    throw new HopeDbError(`git knows no commit "${ref}"`, {
      hint: `name it as in "origin/main", or fetch it with ${everyBranch}"git fetch"`,
    });
  }

  /** From the root, with forward slashes. Undefined for a path outside the repository. */
  pathOf(path: string): string | undefined {
    const parts = relative(this.#root, realLocation(path)).split(sep);
    return parts[0] === '..' || isAbsolute(parts.join(sep)) ? undefined : parts.join('/');
  }

  /** Listing a folder also fetches its files, so that reading a thousand takes two processes. */
  filesAt(commit: string): Files {
    const fetched = new Map<string, Uint8Array | undefined>();
    return {
      read: (path, maxBytes) => {
        const inside = fetched.has(path) ? undefined : this.pathOf(path);
        const bytes = inside === undefined ? fetched.get(path) : this.#blobs(commit, [inside])[0];
        if (bytes) checkSize(path, bytes.length, maxBytes);
        return bytes;
      },
      list: (directory, extension) => {
        const folder = this.pathOf(directory);
        if (folder === undefined) throw new HopeDbError(`${directory} is outside the git repository`);
        const prefix = folder && `${folder}/`;
        const all = this.#run(['ls-tree', '-r', '-z', '--name-only', commit, '--', prefix || '.']).toString();
        if (all === '') return undefined;
        const names = all
          .split('\0')
          .map((path) => path.slice(prefix.length))
          .filter((name) => name.toLowerCase().endsWith(extension) && !name.split('/').some(isSkipped));
        const fromRoot = names.map((name) => prefix + name);
        const blobs = this.#blobs(commit, fromRoot);
        const paths = names.map((name) => join(directory, name));
        for (const [position, path] of paths.entries()) fetched.set(path, blobs[position]);
        return paths;
      },
    };
  }

  #blobs(commit: string, paths: readonly string[]): (Uint8Array | undefined)[] {
    if (paths.length === 0) return [];
    const broken = paths.find((path) => /[\r\n]/.test(path));
    if (broken) throw new HopeDbError(`the path ${JSON.stringify(broken)} has a line break in it`);
    const input = paths.map((path) => `${commit}:${path}\n`).join('');
    const output = this.#run(['cat-file', '--batch=%(objecttype) %(objectsize)', '--follow-symlinks'], input);
    let offset = 0;
    return paths.map(() => {
      const start = output.indexOf('\n', offset) + 1;
      const [, type, size] = /^(\w+) (\d+)\n$/.exec(output.toString('utf8', offset, start)) ?? [];
      offset = size === undefined ? start : start + Number(size) + 1;
      return type === 'blob' ? output.subarray(start, offset - 1) : undefined;
    });
  }

  #answer(...args: string[]): string | undefined {
    const { ok, output } = git(this.#cwd, args);
    return ok ? output.toString().trim() : undefined;
  }

  #run(args: readonly string[], input?: string): Buffer {
    const { ok, output, stderr } = git(this.#root, args, input);
    if (ok) return output;
    throw new HopeDbError(`git ${args[0]} failed`, { details: [stderr] });
  }
}

export function git(
  cwd: string,
  args: readonly string[],
  input?: string,
): { ok: boolean; output: Buffer; stderr: string } {
  const { error, status, stdout, stderr } = spawnSync(findGit(), ['--literal-pathspecs', ...args], {
    cwd,
    input,
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  if (error && status === null) throw new HopeDbError('git could not be run', { details: [error.message] });
  return { ok: status === 0, output: stdout, stderr: stderr.toString().trim() };
}

/**
 * Given a bare name, Windows looks in the working directory first, and any system does for a relative entry of PATH.
 * The branch under review could supply the program there, so only absolute entries are searched.
 */
function findGit(): string {
  const name = process.platform === 'win32' ? 'git.exe' : 'git';
  const found = (process.env.PATH ?? '/usr/bin:/bin')
    .split(delimiter)
    .map((folder) => join(folder.replace(/^"(.*)"$/, '$1'), name))
    .find((path) => isAbsolute(path) && isProgram(path));
  if (found) return found;
  throw new HopeDbError('git could not be run', { hint: 'install it, and put the full path of its folder in PATH' });
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Resolves symbolic links, as git does for its root. The end of the path need not exist. */
function realLocation(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : join(realLocation(dirname(path)), basename(path));
}
