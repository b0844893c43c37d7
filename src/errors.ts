/** A stretch of one line in a file that the user wrote. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly length?: number;
}

/** Something to tell the user about their input or their database. */
export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly place?: Place;
  /** The text of the line at `place`. */
  readonly excerpt?: string;
  /** What to do about it, such as `did you mean "length"?`. */
  readonly hint?: string;
  /** Further lines, such as a failed statement and the server's answer. */
  readonly details?: readonly string[];
}

type Explanation = Omit<Diagnostic, 'severity' | 'message'>;

/**
 * A mistake or refusal that the user can act on. Any other error is a fault in hope-db.
 *
 * @example
 * ```ts
 * import { HopeDbError, migrate } from 'hope-db';
 *
 * await migrate().catch((error) => {
 *   if (!(error instanceof HopeDbError)) throw error;
 *   for (const { message, hint } of error.diagnostics) console.error(message, hint);
 * });
 * ```
 */
export class HopeDbError extends Error {
  override readonly name: string = 'HopeDbError';
  readonly diagnostics: readonly Diagnostic[];

  constructor(problem: string | readonly Diagnostic[], explanation: Explanation = {}) {
    const diagnostics: readonly Diagnostic[] =
      typeof problem === 'string' ? [{ severity: 'error', message: problem, ...explanation }] : problem;
    super(diagnostics.filter(isError).map(oneLine).join('\n'));
    this.diagnostics = diagnostics;
  }

  /** Adds the message, and leaves out the `cause`: a driver's error may quote SQL and the values of other rows. */
  toJSON(): unknown {
    const properties = { ...this, message: this.message, cause: undefined };
    return JSON.parse(JSON.stringify(properties, (_, value) => (typeof value === 'bigint' ? String(value) : value)));
  }
}

/** A command was called wrongly, as opposed to being given bad files or a bad database. */
export class UsageError extends HopeDbError {
  override readonly name: string = 'UsageError';
}

export function isError(diagnostic: Diagnostic): boolean {
  return diagnostic.severity === 'error';
}

export function throwIfErrors(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.some(isError)) throw new HopeDbError(diagnostics);
}

/** For a command that runs others, each of which warns of the same protos and the same URL. */
export function withoutRepeats(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return [...new Map(diagnostics.map((diagnostic) => [JSON.stringify(diagnostic), diagnostic])).values()];
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function oneLine({ place, message, hint }: Diagnostic): string {
  const where = place ? `${place.file}:${place.line}:${place.column}: ` : '';
  return `${where}${message}${hint ? ` (${hint})` : ''}`;
}
