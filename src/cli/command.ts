import type { Terminal } from './terminal.js';

export const exitCodes = { done: 0, failed: 1, usage: 2, findings: 3 } as const;
export type ExitCode = (typeof exitCodes)[keyof typeof exitCodes];

export interface Flag {
  /** As help shows it: `--write <name>`, `--dry-run`, `--no-online`. */
  readonly usage: string;
  readonly description: string;
  /** Its values are collected in a list. */
  readonly repeatable?: true;
  readonly required?: true;
  readonly choices?: readonly string[];
  /** Its value is a whole number, zero or more. */
  readonly count?: true;
  /** Its name among the parsed flags, where that is not the camel case of `usage`. */
  readonly key?: string;
}

/** What every command is given. It can be passed on as the options of the command's function. */
export interface CommonFlags {
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly proto?: readonly string[];
  readonly migrations?: string;
  readonly url?: string;
  readonly json?: boolean;
}

/** Each file in `commands/` exports one of these as `command`. Its summary is in `command-list.ts`. */
export interface Command<Flags = object> {
  /** A word that may follow the command. It is given among the flags, under `key`. */
  readonly argument?: { readonly key: string; readonly description: string };
  readonly flags: readonly Flag[];
  /** Whole command lines, less `hope-db`, each with what it does. */
  readonly examples: readonly (readonly [line: string, meaning: string])[];
  /** Flags that were not given are absent, so that the config can supply them. */
  run(flags: Flags & CommonFlags, terminal: Terminal): Promise<ExitCode>;
}
