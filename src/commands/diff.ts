import { loadDialect } from '../../dialects/registry.js';
import { appendToChangelog } from '../changelog/append.js';
import type { Changelog } from '../changelog/changelog.js';
import { readChangelog } from '../changelog/read.js';
import { labelFor } from '../changelog/write.js';
import { SchemaDraft } from '../diff/apply/draft.js';
import { type Description, describeSegments } from '../diff/describe/describe.js';
import { type Discard, describeDiscard } from '../diff/describe/discards.js';
import type { Guess } from '../diff/diff.js';
import { type Fillable, fillFlag } from '../diff/fills/requests.js';
import type { RenameHints } from '../diff/match/hints.js';
import { type Proposal, propose } from '../diff/proposal.js';
import { type Diagnostic, HopeDbError, UsageError } from '../errors.js';
import { loadSides, type Sides, type SidesOptions } from '../incremental/sides.js';
import { activeWarnings } from '../lint/active-warnings.js';
import { needsValue } from '../model/column.js';
import type { Declared } from '../model/entity.js';
import { displayName } from '../model/lookup.js';
import { type OfflinePlan, planOffline } from '../plan/offline.js';
import { requireObjectsReplaceable } from '../plan/sql-objects.js';
import { type Config, loadConfig, type ProjectOptions } from '../project/config.js';
import { displayPath } from '../project/files.js';

export interface DiffOptions extends ProjectOptions, RenameHints {
  /** Appends the changes to the changelog, in a file with this in its name. */
  readonly write?: string;
  readonly allowDestructive?: boolean;
  /** `TABLE.COLUMN=SQL`: the value of a new or newly required column in the rows that are there. */
  readonly fills?: readonly string[];
  /** Writes a file for hand-written SQL, and none of the changes. */
  readonly empty?: boolean;
  /** Asked about each guessed rename before a file is written. `false` makes it a drop and an add. */
  readonly confirmGuess?: (guess: Guess) => Promise<boolean>;
}

interface CompareOptions extends DiffOptions, Pick<SidesOptions, 'isRedo'> {
  /** How to get a file with the fill that a column lacks. The hint goes on "with --fill …". */
  readonly howToWrite?: (unfilled: Fillable) => string;
}

export interface DiffResult {
  /** Empty when the changelog and the protos agree. */
  readonly changes: readonly Description[];
  readonly discards: readonly Discard[];
  readonly guesses: readonly Guess[];
  /** Given when the options name a dialect. */
  readonly sql?: OfflinePlan & { readonly script: string };
  /** The file that was written. */
  readonly file?: string;
  readonly warnings: readonly Diagnostic[];
}

/** What the protos change against the changelog. */
export async function diff(options: DiffOptions = {}): Promise<DiffResult> {
  const label = options.write === undefined ? undefined : labelFor(options.write);
  const config = loadConfig(options);
  if (options.empty) return startFile(config, label, options);
  const howToWrite = label === undefined ? undefined : () => 'delete the new file, and write it again';
  const { result, changelog, proposal } = await compare(config, { ...options, howToWrite });
  if (label === undefined || proposal.segments.length === 0) return result;

  if (result.discards.length > 0 && !options.allowDestructive) throw destructiveRefusal(result.discards);
  return { ...result, file: displayPath(config.cwd, appendToChangelog(config.migrations, changelog, label, proposal)) };
}

/** All of `diff` but the writing. `earlier` are the first files of the changelog, and stand in for all of it. */
export async function compare(
  config: Config,
  options: CompareOptions,
  earlier?: Changelog,
): Promise<{ result: DiffResult; changelog: Changelog; proposal: Proposal }> {
  const { renames = [], noRenames = [], fills, isRedo } = options;
  const dialect = config.dialect && (await loadDialect(config.dialect));
  async function proposeWith(noRenames: readonly string[]): Promise<Sides & { proposal: Proposal }> {
    // A hint can have any table or column made again.
    const sides = await loadSides(config, { earlier, isRedo, inOrder: renames.length + noRenames.length > 0 });
    const proposal = propose(new SchemaDraft(sides.recorded), sides.declared, { renames, noRenames, fills });
    return { ...sides, proposal };
  }

  const first = await proposeWith(noRenames);
  const denied = options.write === undefined ? [] : await deniedGuesses(first.proposal.guesses, options);
  const { declared, problems, changelog, proposal } =
    denied.length > 0 ? await proposeWith([...noRenames, ...denied]) : first;

  const { segments, discards, guesses } = proposal;
  await requireObjectsReplaceable(segments);
  const plan = dialect && options.dialect !== undefined ? planOffline(segments, dialect, config.online) : undefined;
  const result: DiffResult = {
    changes: describeSegments(segments),
    discards,
    guesses,
    sql: dialect && plan && { ...plan, script: dialect.script(plan.statements) },
    warnings: [
      ...activeWarnings(declared, config),
      ...problems,
      ...proposal.unfilled.map((it) => fillWarning(it, declared, options.howToWrite?.(it))),
    ],
  };
  return { result, changelog, proposal };
}

async function startFile(config: Config, label: string | undefined, options: DiffOptions): Promise<DiffResult> {
  if (label === undefined) throw new UsageError('--empty needs --write NAME');
  if ([options.fills, options.renames, options.noRenames].some((given) => given?.length))
    throw new UsageError('--empty writes no changes, so it takes no --fill, --rename or --no-rename');
  const { startChangelogFile } = await import('../changelog/starter.js');
  const path = startChangelogFile(config.migrations, readChangelog(config), label);
  return { changes: [], discards: [], guesses: [], warnings: [], file: displayPath(config.cwd, path) };
}

function fillWarning({ table, column, old }: Fillable, model: Declared, howToWrite = 'write the changes'): Diagnostic {
  const title = `${displayName(table.name)}.${column.name}`;
  const problem = old
    ? 'becomes required, so migrate will stop if a row holds NULL'
    : needsValue(column)
      ? 'is new and required, so migrate will stop if the table has rows'
      : 'is new, so the rows that are there will not get their tenant';
  const flag = fillFlag(table.name, column.name);
  return {
    severity: 'warning',
    message: `${title} ${problem}`,
    place: model.placeOf(table.name, { column: column.name }) ?? model.placeOf(table.name),
    hint: `${howToWrite} with ${flag}, where SQL gives each row its value`,
  };
}

async function deniedGuesses(guesses: readonly Guess[], { confirmGuess }: DiffOptions): Promise<string[]> {
  const denied: string[] = [];
  for (const guess of guesses) {
    if (confirmGuess && !(await confirmGuess(guess))) denied.push(`${displayName(guess.table)}.${guess.from}`);
  }
  return denied;
}

export function destructiveRefusal(discards: readonly Discard[]): HopeDbError {
  return new HopeDbError('these changes discard data, so nothing was written', {
    details: discards.map((discard) => `drop ${describeDiscard(discard)}`),
    hint: 'pass --allow-destructive if that is meant; for a rename, pass --rename OLD=NEW or --rename TABLE.OLD=NEW',
  });
}
