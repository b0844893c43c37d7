import { formatProposal } from '../../changelog/append.js';
import { replay } from '../../changelog/replay.js';
import { SchemaDraft } from '../../diff/apply/draft.js';
import { describeDiscard } from '../../diff/describe/discards.js';
import type { Guess } from '../../diff/diff.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import { loadSides } from '../../incremental/sides.js';
import type { Config } from '../../project/config.js';
import { compare, type DiffResult, destructiveRefusal } from '../diff.js';
import { howToWrite, onItsEngine } from './add.js';
import { accepts, choicesIn, notOverridden } from './choices.js';
import type { NewestFile } from './newest.js';
import type { Choices, DevOptions } from './options.js';

/** The newest file as the protos would have it now. */
export interface Rewrite {
  readonly result: DiffResult;
  /** Missing if they need no such file. */
  readonly text?: string;
  /** The user's choices that the old file does not have. */
  readonly fresh: Choices;
  /** One of those replaces a fill, so the values that the old one gave must not stay. */
  readonly refills: boolean;
}

/** Changes nothing. Throws for all that is wrong with the protos or the flags. */
export async function rewriteOf(file: NewestFile, options: DevOptions, config: Config): Promise<Rewrite> {
  const { renames = [], noRenames = [], fills = [] } = options;
  const engine = onItsEngine(options, config);
  const { declared, recorded: before } = await loadSides(engine, { earlier: file.earlier });
  const wanted = declared.schema;
  const after = replay({ files: [file] }, new SchemaDraft(before)).toSchema();
  // A flag may be about a table or column that the file itself made. Then it only steers the database's values.
  const since = {
    renames: renames.filter((text) => accepts(after, wanted, { renames: [text] })),
    noRenames: noRenames.filter((text) => accepts(after, wanted, { noRenames: [text] })),
  };
  const forFile = (kind: 'renames' | 'noRenames'): string[] =>
    (options[kind] ?? []).filter((text) => !since[kind].includes(text) || accepts(before, wanted, { [kind]: [text] }));

  const kept = choicesIn(file, { before, after }, wanted, since);
  const pairs = {
    renames: [...notOverridden(kept.renames, [...renames, ...noRenames]), ...forFile('renames')],
    noRenames: [...notOverridden(kept.noRenames, [...renames, ...noRenames]), ...forFile('noRenames')],
  };
  const keptFills: string[] = [];
  const warnings: Diagnostic[] = [];
  for (const fill of notOverridden(kept.fills, fills)) {
    const failure = await compare(engine, { ...pairs, fills: [fill] }, file.earlier).then(() => undefined, refusalOnly);
    if (failure)
      warnings.push({
        severity: 'warning',
        message: `the file no longer has --fill ${fill}`,
        details: [failure.message],
      });
    else keptFills.push(fill);
  }

  const confirmGuess = async (guess: Guess): Promise<boolean> =>
    wasGuessed(file, guess) || ((await options.confirmGuess?.(guess)) ?? true);
  const { result, proposal } = await compare(
    engine,
    { ...pairs, fills: [...keptFills, ...fills], confirmGuess, write: file.name, howToWrite },
    file.earlier,
  );
  const unagreed = result.discards.filter((discard) => !file.destructive.includes(describeDiscard(discard)));
  if (unagreed.length > 0 && !options.allowDestructive) throw destructiveRefusal(unagreed);

  const isFresh = (earlier: readonly string[]) => (text: string) => !earlier.includes(text);
  return {
    result: { ...result, warnings: [...result.warnings, ...warnings] },
    text: proposal.segments.length > 0 ? formatProposal(file.name, file.earlier, proposal) : undefined,
    refills: notOverridden(kept.fills, fills.filter(isFresh(kept.fills))).length < kept.fills.length,
    fresh: {
      renames: renames.filter(isFresh(kept.renames)),
      noRenames: noRenames.filter(isFresh(kept.noRenames)),
      fills: fills.filter(isFresh(kept.fills)),
    },
  };
}

/** For a `catch` that goes on after a refusal, but not after a fault. */
export function refusalOnly(error: unknown): HopeDbError {
  if (error instanceof HopeDbError) return error;
  throw error;
}

function wasGuessed({ changeSets }: NewestFile, { from, to }: Guess): boolean {
  return changeSets.some(({ changes }) =>
    changes.some((change) => change.kind === 'renameColumn' && change.from === from && change.to === to),
  );
}
