import { HopeDbError, UsageError } from '../../errors.js';
import type { Pair } from '../transition/transition.js';
import type { Matcher } from './matcher.js';

export interface RenameHints {
  /** `OLD=NEW` for a table, `TABLE.OLD=NEW` for a column. Message and field names serve too. */
  readonly renames?: readonly string[];
  /** `TABLE.COLUMN` or `TABLE`: what would be renamed is dropped and added instead. */
  readonly noRenames?: readonly string[];
}

/** The ways in which a user may name a table or column. */
type NamesOf<Thing> = (thing: Thing) => string[];

/** The `--rename` and `--no-rename` flags. It records which were used, since one that matches nothing is an error. */
export class Hints {
  readonly #renames: Map<string, Pair<string>>;
  readonly #noRenames: readonly string[];
  readonly #used = new Set<string>();

  constructor({ renames = [], noRenames = [] }: RenameHints) {
    this.#renames = new Map(renames.map((text) => [text, parseRename(text)]));
    this.#noRenames = noRenames;
  }

  /** Pairs what `--rename` names. `accepts` is given each candidate with the old name as it was typed. */
  applyRenames<Thing>(
    matcher: Matcher<Thing>,
    namesOf: NamesOf<Thing>,
    accepts: (pair: Pair<Thing>, typed: string) => boolean,
  ): void {
    for (const [text, rename] of this.#renames) {
      const news = named(rename.after, matcher.after, namesOf);
      const [pair, rival] = named(rename.before, matcher.before, namesOf)
        .flatMap((before) => news.map((after) => ({ before, after })))
        .filter((candidate) => accepts(candidate, rename.before));
      if (rival)
        throw new HopeDbError(`--rename ${text} is ambiguous`, { hint: 'add the name of the schema or table' });
      if (!pair) continue;
      matcher.pair(pair);
      this.#used.add(text);
    }
  }

  /** Whether `--no-rename` names a rename: by its old name, or by a new name that none of `olds` had. */
  forbids<Thing>({ before, after }: Pair<Thing>, olds: readonly Thing[], namesOf: NamesOf<Thing>): boolean {
    const hints = this.#noRenames.filter((text) => {
      if (named(text, [before, after], namesOf).length === 0) return false;
      const meant = named(text, olds, namesOf);
      return meant.length === 0 || meant.includes(before);
    });
    for (const text of hints) this.#used.add(text);
    return hints.length > 0;
  }

  refuseUnused(): void {
    const unused = (text: string): boolean => !this.#used.has(text);
    const problems = [
      ...[...this.#renames.keys()].filter(unused).map((text) => ({
        message: `--rename ${text} matches no table or column`,
        hint: 'write OLD=NEW for a table or TABLE.OLD=NEW for a column, with OLD from the changelog and NEW from the protos',
      })),
      ...this.#noRenames.filter(unused).map((text) => ({
        message: `--no-rename ${text} matches nothing that would be renamed`,
        hint: 'write TABLE.COLUMN',
      })),
    ];
    if (problems.length > 0) throw new HopeDbError(problems.map((problem) => ({ severity: 'error', ...problem })));
  }
}

function parseRename(text: string): Pair<string> {
  const [before, after, surplus] = text.split('=').map((side) => side.trim());
  if (before && after && surplus === undefined) return { before, after };
  throw new UsageError(`--rename ${text} is not of the form OLD=NEW`, { hint: 'for a column, write TABLE.OLD=NEW' });
}

/** Ignores letter case, unless some candidate matches exactly. */
function named<Thing>(name: string, things: Iterable<Thing>, namesOf: NamesOf<Thing>): Thing[] {
  const similar = [...things].filter((thing) => namesOf(thing).some((way) => way.toLowerCase() === name.toLowerCase()));
  const exact = similar.filter((thing) => namesOf(thing).includes(name));
  return exact.length > 0 ? exact : similar;
}
