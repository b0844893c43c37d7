import { displayName } from '../../../src/model/lookup.js';
import type { ObjectName, Table } from '../../../src/model/schema.js';
import type { View } from '../../../src/model/view.js';
import type { LimitProblem } from '../../api/dialect.js';

/** Something that takes a name in one of the engine's namespaces. */
export interface NameClaim extends Pick<LimitProblem, 'subject' | 'column' | 'index'> {
  /** Equal exactly when the engine could not tell two names apart, so it includes whatever scopes the name. */
  readonly key: string;
  /** For messages: `index IDX_TITLE of PRODUCT`. */
  readonly label: string;
}

/** One problem for each claim whose key an earlier claim has. `hint` says why the engine confuses them. */
export function nameClashes(claims: Iterable<NameClaim>, engine: string, hint: string): LimitProblem[] {
  const holders = new Map<string, string>();
  const problems: LimitProblem[] = [];
  for (const { key, label, ...where } of claims) {
    const holder = holders.get(key);
    if (holder === undefined) holders.set(key, label);
    else problems.push({ ...where, message: `${label} has the same name as ${holder} on ${engine}`, hint });
  }
  return problems;
}

export function objectClaim(object: Table | View, keyOf: (name: ObjectName) => string): NameClaim {
  const label = `${'query' in object ? 'view' : 'table'} ${displayName(object.name)}`;
  return { subject: object.name, key: keyOf(object.name), label };
}

export function columnClaims(object: Table | View, keyOf: (column: string) => string): NameClaim[] {
  return ('query' in object ? object.query : object).columns.map(({ name }) => ({
    subject: object.name,
    column: name,
    key: keyOf(name),
    label: `column ${name} of ${displayName(object.name)}`,
  }));
}

export function indexClaims(table: Table, keyOf: (index: string) => string): NameClaim[] {
  return table.indexes.map(({ name }) => ({ ...partClaim(table, 'index', name, keyOf(name)), index: name }));
}

/** For something that belongs to a table, such as a foreign key or a sequence. */
export function partClaim(table: Table, kind: string, name: string, key: string): NameClaim {
  return { subject: table.name, key, label: `${kind} ${name} of ${displayName(table.name)}` };
}
