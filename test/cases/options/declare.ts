import type { EngineName } from '../../support/clients.js';
import type { Engine } from '../../support/engines.js';
import { dbTable, entity } from '../../support/proto.js';
import type { Cells } from '../../support/rows.js';
import { type Case, runCases } from '../harness.js';
import type { Question } from '../questions.js';

/** A case of the `hope.db` options. Two builds can share a fault, so each also asks the engine. */
export type OptionCase = Case & { asks: [Question, ...Question[]] };

/** What sets a case apart from the others of its group. */
export type More = Partial<OptionCase> & Pick<OptionCase, 'asks'>;

export const runOptionCases: (title: string, cases: OptionCase[] | ((engine: Engine) => OptionCase[])) => void =
  runCases;

/** The entity Item, with `hope.db.table` options. */
export const itemOf = (options: string, ...fields: string[]) => placed('', options, ...fields);

/** The same, with `hope.persistence.table` options too. */
export const placed = (where: string, options: string, ...fields: string[]) => [
  entity('Item', `wires: [IDENTIFIABLE] ${where}`, ...(options ? [dbTable(options)] : []), ...fields),
];

export const numbered = (...rows: Cells[]): Cells[] => rows.map((row, at) => ({ ID: at + 1, ...row }));
export const items = (...rows: Cells[]): { ITEM: Cells[] } => ({ ITEM: numbered(...rows) });

export const check = (name: string, sql: string, more = '') => `checks: { name: "${name}" sql: "${sql}" ${more} } `;
export const index = (name: string, keys: string[], more = '') =>
  `indexes: { name: "${name}" keys: ${JSON.stringify(keys)} ${more} } `;
export const unique = (name: string, keys: string[], more = '') => index(name, keys, `unique: true ${more}`);

export const inExtra = 'table: "EXTRA"';
export const mysqls: EngineName[] = ['mysql', 'mariadb'];

/** A `dbms` option with every engine but one, or with that one too. */
export function dbmsBeside({ name }: Engine, andItself = false): string {
  const names = { postgres: 'POSTGRESQL', mysql: 'MYSQL', mariadb: 'MARIADB', sqlite: 'SQLITE' };
  return `dbms: [${Object.values(names).filter((dbms) => andItself || dbms !== names[name])}]`;
}

export const partialIndexes = { on: mysqls, feature: 'partial indexes' };
export const expressionIndexes = { on: ['mariadb' as const], feature: 'indexes on expressions' };

/** For what only some engines are asked. */
export const onlyIf = (applies: boolean, ...questions: Question[]) => (applies ? questions : []);
