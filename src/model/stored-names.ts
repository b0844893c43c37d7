import type { ObjectName } from './schema.js';

/** Only an adopted database has this table, with a row for each table or view whose names it stores in another letter case. */
export const storedNamesTable = 'hope_db_spellings';

/**
 * PostgreSQL's dialect folds upper-case names, and an adopted one such as "ORDERS" must get past that. Names are strings
 * throughout a Transition and in saved plans, so the mark is a prefix: NUL, which no engine allows in a name.
 */
const exactMark = '\0';

/** Marks a stored name if folding would change it. */
export function keptAsIs(stored: string, fold: (name: string) => string): string {
  return fold(stored) === stored ? stored : exactMark + stored;
}

/** The name itself, if it is marked as one that must not be folded. */
export function exactName(name: string): string | undefined {
  return name.startsWith(exactMark) ? name.slice(exactMark.length) : undefined;
}

/** A name, or a message with names in it, as people are to read it. */
export function unmarked(text: string): string {
  return text.replaceAll(exactMark, '');
}

export interface StoredName {
  readonly name?: string;
  readonly columns: readonly (readonly [declared: string, stored: string])[];
}

export function storedNameKey({ catalog, schema, name }: ObjectName): string {
  return JSON.stringify({ catalog, schema, name });
}

/**
 * The letter case that one database has for declared names. A stored name belongs to the declared name, not to the
 * object: a renamed table does not take it along, and gets it back if the rename is rolled back.
 */
export class StoredNames {
  readonly #byKey: ReadonlyMap<string, StoredName>;
  readonly #fold: (name: string) => string;

  constructor(entries: Iterable<readonly [key: string, stored: StoredName]>, fold: (name: string) => string) {
    this.#byKey = new Map(entries);
    this.#fold = fold;
  }

  static fromRows(rows: readonly (readonly unknown[])[], fold: (name: string) => string): StoredNames {
    return new StoredNames(
      rows.map(([key, json]) => [String(key), JSON.parse(String(json))]),
      fold,
    );
  }

  get isEmpty(): boolean {
    return this.#byKey.size === 0;
  }

  of(object: ObjectName): StoredName | undefined {
    return this.isEmpty ? undefined : this.#byKey.get(storedNameKey(object));
  }

  objects(): ObjectName[] {
    return [...this.#byKey.keys()].map((key) => JSON.parse(key));
  }

  with(entries: ReadonlyMap<string, StoredName>): StoredNames {
    return entries.size === 0 ? this : new StoredNames([...this.#byKey, ...entries], this.#fold);
  }

  /** What to call a table or view so that the dialect arrives at the stored name. */
  object(object: ObjectName): ObjectName {
    const stored = this.of(object)?.name;
    return stored === undefined ? object : { ...object, name: keptAsIs(stored, this.#fold) };
  }

  column(object: ObjectName, name: string): string {
    const stored = this.of(object)?.columns.find(([declared]) => declared === name)?.[1];
    return stored === undefined ? name : keptAsIs(stored, this.#fold);
  }
}
