import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Change } from '../../diff/change.js';
import type { Part } from '../../drift/observations.js';
import { mayChangeSchema, stepsOf } from '../../plan/hand-written.js';
import { wordsOf } from '../../sql/names.js';

/** What hand-written SQL names. Nothing but running it would tell what it makes, so it has the benefit of the doubt. */
export class Mentions {
  /** For each word, the statements that have it, as their words. */
  readonly #statements = new Map<string, Set<string>[]>();

  add(changes: readonly Change[], dialect: Dialect): void {
    for (const { sql } of changes.flatMap((change) => stepsOf(change, dialect)).filter(mayChangeSchema)) {
      const words = new Set(wordsOf(sql.toLowerCase()));
      for (const word of words) if (!this.#statements.get(word)?.push(words)) this.#statements.set(word, [words]);
    }
  }

  /** A key may have been left for the engine to name, so for one of those any key on the table counts. */
  mayHaveMade({ table, kind, name }: Part): boolean {
    const [first = '', ...rest] = wordsOf(table.name.toLowerCase());
    const clue = kind === 'column' ? wordsOf(name.toLowerCase()) : [kind === 'index' ? 'unique' : 'references'];
    return (this.#statements.get(first) ?? []).some((words) => [...rest, ...clue].every((word) => words.has(word)));
  }
}
