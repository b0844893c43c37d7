import type { Place } from '../../../errors.js';
import { dbmsNumbers } from '../../../proto/persistence.js';
import { type Dbms, dbmsNames, type ForSomeEngines } from '../../schema.js';

/** A part that the proto asks for, before it has a name for certain. */
export type Wanted<Part> = Omit<Part, 'name'> & {
  readonly table: string;
  readonly name?: string | undefined;
  readonly place: Place;
};

type DbmsName = keyof typeof dbmsNumbers;

export function dbmsList(written: readonly DbmsName[]): Dbms[] {
  const numbers = new Set<number>(written.map((name) => dbmsNumbers[name]));
  return dbmsNames.filter((_, number) => numbers.has(number));
}

export function forEngines(written: readonly DbmsName[]): ForSomeEngines {
  return written.length === 0 ? {} : { dbms: dbmsList(written) };
}
