import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Change } from '../../diff/change.js';
import type { ObservedPart } from '../../drift/observations.js';
import { mayChangeSchema, stepsOf } from '../../plan/hand-written.js';
import { wordsOf } from '../../sql/names.js';

/** Only running hand-written SQL would tell what it makes, so a statement is taken to have made whatever it names. */
export class HandWrittenWords {
  /** For each word, the statements that contain it. A statement is the set of its words. */
  readonly #statements = new Map<string, Set<string>[]>();

  add(changes: readonly Change[], dialect: Dialect): void {
    for (const { sql } of changes.flatMap((change) => stepsOf(change, dialect)).filter(mayChangeSchema)) {
      const words = new Set(wordsOf(sql.toLowerCase()));
      for (const word of words) if (!this.#statements.get(word)?.push(words)) this.#statements.set(word, [words]);
    }
  }

  /** A key may have no name in the SQL, so any statement with the table's name and UNIQUE or REFERENCES counts. */
  mayHaveMade({ table, kind, name }: ObservedPart): boolean {
    const partWords = kind === 'column' ? wordsOf(name.toLowerCase()) : [kind === 'index' ? 'unique' : 'references'];
    return this.#hasStatementWith([...wordsOf(table.name.toLowerCase()), ...partWords]);
  }

  /** For the object of a SQL file: an entry may disable a trigger, say, or replace a function. */
  mayHaveAltered({ kind, name }: ObservedPart): boolean {
    const subject = wordsOf(`${name} ${kind}`.toLowerCase());
    return ['alter', 'replace', 'drop'].some((verb) => this.#hasStatementWith([...subject, verb]));
  }

  #hasStatementWith([first = '', ...rest]: readonly string[]): boolean {
    return (this.#statements.get(first) ?? []).some((words) => rest.every((word) => words.has(word)));
  }
}
