import { expect } from 'vitest';
import type { CliResult, Project } from '../support/project.js';

/** What a user would type for the capitals in a hint, as `{ NAME: 'add_note' }`. */
type Blanks = Readonly<Record<string, string>>;

/** The arguments of each `"hope-db …"` in a text, split as a shell would. */
export function commandsIn(text: string, blanks: Blanks = {}): string[][] {
  return [...text.matchAll(/(["`])(?:npx )?hope-db ((?:'[^'\n]*'|[^\n])+?)\1/g)].map(([, , line = '']) =>
    (line.match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? []).map((word) =>
      word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2').replace(/\b[A-Z]+\b/g, (capitals) => blanks[capitals] ?? capitals),
    ),
  );
}

/** Runs a command that must print `advice`, and gives all that it printed. */
export async function advised(project: Project, args: readonly string[], advice: string | RegExp): Promise<string> {
  const { stdout, stderr } = await project.cli(...args);
  const printed = stdout + stderr;
  expect(printed, printed).toMatch(advice);
  return printed;
}

/**
 * Runs the commands that a text names, in order, each with `flags` such as the `--url`. All must succeed.
 *
 * @example
 * ```ts
 * const printed = await advised(project, ['check'], 'run "hope-db diff --write NAME"');
 * await follow(project, printed, { blanks: { NAME: 'note' } });
 * await project.ok('check');
 * ```
 */
export async function follow(
  project: Project,
  text: string,
  { blanks, flags = [] }: { blanks?: Blanks; flags?: readonly string[] } = {},
): Promise<CliResult> {
  // Several errors of one run may give the same advice.
  const commands = new Map(commandsIn(text, { NAME: 'advised', ...blanks }).map((args) => [args.join(' '), args]));
  let last: CliResult | undefined;
  for (const args of commands.values()) last = await project.ok(...args, ...flags);
  if (!last) throw new Error(`no command is named in: ${text}`);
  return last;
}

/** Replaces text that a file of the project must have. */
export function edit(project: Project, path: string, from: string | RegExp, to: string): void {
  const text = project.read(path);
  expect(text).toMatch(from);
  project.write(path, text.replace(from, to));
}
