import type { Report } from '../../src/review/report.js';
import { entity, field } from '../support/proto.js';
import { a, indexedItem, item, itemWith, shelf } from './support.js';

const [small, large] = [a('', 'int32'), a('', 'int64')];

export const lockCases: [name: string, before: string[], after: string[]][] = [
  ['a column with a default', [item()], [item(a('nullable: false default_value: "x"'))]],
  ['a dropped column', [item(a())], [item()]],
  ['a wider VARCHAR', [item(a('length: 100'))], [item(a('length: 200'))]],
  ['a narrower VARCHAR', [item(a('length: 200'))], [item(a('length: 100'))]],
  ['NOT NULL', [item(a())], [item(a('nullable: false'))]],
  ['an index', [item(a())], [indexedItem(a())]],
  ['a dropped index', [indexedItem(a())], [item(a())]],
  ['a unique key', [item(a())], [item(a('unique: true'))]],
  ['a new identity', [itemWith('wires: [NONE]', a())], [item(a())]],
  ['a foreign key', [item(), shelf()], [item(field('Shelf shelf = 2')), shelf()]],
  ['a foreign key dropped before a rewrite', [item(small, field('Shelf shelf = 2')), shelf()], [item(large), shelf()]],
  [
    'a new table that refers to one, before a scan',
    [item(a()), shelf()],
    [item(a(), field('Bin bin = 2')), shelf(), entity('Bin', 'wires: [IDENTIFIABLE]', field('Shelf shelf = 1'))],
  ],
  ['a rewrite after a brief change elsewhere', [item(), shelf(small)], [item(a()), shelf(large)]],
  ['a rewrite before a brief change elsewhere', [item(small), shelf()], [item(large), shelf(a())]],
];

/** Worst first. */
export const slowRules = ['blocks-reads', 'blocks-writes', 'table-rewrite', 'table-scan'] as const;
export type SlowRule = (typeof slowRules)[number];

export function claimAbout({ findings }: Report, table: string): SlowRule | undefined {
  // The DDL around a shadow column only reads the table: its rows are copied by UPDATEs.
  const claims = findings
    .filter((each) => each.table?.name === table)
    .map(({ rule }) => (rule === 'online-retype' ? 'table-scan' : rule));
  return slowRules.find((rule) => claims.includes(rule));
}
