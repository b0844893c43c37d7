import { execFileSync } from 'node:child_process';

/** Each flag in a command's help, with `<>` or `[]` if it takes a value, and once more for each of its choices. */
export function flagsIn(help: string): string[] {
  const options = /\nOptions:\n(.*?)(\n\n|$)/s.exec(help)?.[1] ?? '';
  return options.split(/\n(?= {2}-)/).flatMap((entry) => {
    const [, names = '', bracket = ''] = /^ {2}((?:-[\w-]+(?:, )?)+)(?: ([<[]))?/.exec(entry) ?? [];
    const choices = /\(choices:([^)]*)/.exec(entry)?.[1]?.match(/[\w-]+/g) ?? [];
    const value = { '<': ' <>', '[': ' []' }[bracket] ?? '';
    return names.split(', ').flatMap((name) => [name + value, ...choices.map((choice) => `${name} ${choice}`)]);
  });
}

/** Each path through a JSON value, with the type that it leads to. Wording and SQL may change, but these may not. */
export function pathsIn(value: unknown, path = ''): string[] {
  if (Array.isArray(value))
    return [...new Set([`${path}: list`, ...value.flatMap((item) => pathsIn(item, `${path}[]`))])];
  if (typeof value !== 'object' || value === null) return [`${path}: ${value === null ? 'null' : typeof value}`];
  return Object.entries(value).flatMap(([name, part]) => pathsIn(part, `${path}.${name}`));
}

/** Makes a folder a repository with all its files on the branch `main`. */
export function commitAll(cwd: string): void {
  const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false', 'core.autocrlf=false'];
  const git = (...args: string[]) => execFileSync('git', [...settings.flatMap((one) => ['-c', one]), ...args], { cwd });
  git('init', '--quiet', '--initial-branch=main');
  git('add', '.');
  git('commit', '--quiet', '--message=Start');
}
