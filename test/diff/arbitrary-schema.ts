import fc from 'fast-check';
import { defined } from '../../src/model/exhaustive.js';
import { sameName } from '../../src/model/lookup.js';
import { columnsUsedBy, withDeleteAction } from '../../src/model/parts.js';
import type {
  Check,
  Column,
  ColumnType,
  ForeignKey,
  Index,
  ObjectName,
  Schema,
  SqlObject,
  Table,
} from '../../src/model/schema.js';
import { referentialActions } from '../../src/model/schema.js';
import type { View } from '../../src/model/view.js';

// The pools are small, so any two schemas are full of swaps, chains, moves and reused names.
const tableNames: ObjectName[] = [
  ...['A', 'a', 'B', 'C', 'D', 'E', '__proto__'].map((name) => ({ name })),
  { schema: 's', name: 'A' },
  { catalog: 'c', schema: 's', name: 'B' },
];
const columnNames = ['P', 'p', 'Q', 'R', 'constructor', 'null'];
const fieldNames = ['p', 'q', 'r', 's', 't', 'u'];
const types: ColumnType[] = [
  { name: 'BIGINT' },
  { name: 'VARCHAR', length: 10 },
  { name: 'DECIMAL', precision: 9, scale: 2 },
];
const modifiedTypes: ColumnType[] = [
  { name: 'UUID' },
  { name: 'BIGINT', unsigned: true },
  { name: 'BINARY', length: 4, fixed: true },
  { name: 'TIMESTAMP', timePrecision: 0 },
  { name: 'JSON', arrayOf: { name: 'TIME', timePrecision: 3 }, native: 'time(3)[]' },
  { name: 'CLOB', native: "set('a AS b')" },
];
const id: Column = { name: 'ID', type: { name: 'BIGINT' }, nullable: false, role: 'id' };

const shuffled = <Item>(items: Item[]) => fc.shuffledSubarray(items, { minLength: items.length });
const sometimes = <Item>(item: fc.Arbitrary<Item>) => fc.oneof(fc.constant(undefined), item);
const words = fc.constantFrom('', 'x', ' x\n', 'true', '1.50', 'a: b # c', '灯');

const rarely = <Item>(item: fc.Arbitrary<Item>) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, item);
const action = sometimes(fc.constantFrom(...referentialActions));
const engines = rarely(fc.constant(['postgresql', 'sqlite'] as const));

/** What the `hope.db` options add to a field. Its expressions also use its `partner`, a column of the same table. */
const optionsPlan = fc.record({
  partner: fc.nat(4),
  check: fc.boolean(),
  indexed: sometimes(fc.constantFrom('expression', 'where', 'include')),
  computed: rarely(fc.constantFrom('stored', 'virtual')),
  attributes: fc.constantFrom<Partial<Column>>(
    {},
    { collation: 'C' },
    { onUpdateNow: true },
    { default: { kind: 'sql', sql: "f('#: {')" } },
    { enum: { stores: 'name', native: 'mood', values: [{ name: 'NO', number: 0, label: ' 1.0' }] } },
  ),
  onDelete: action,
  onUpdate: action,
  deferred: rarely(fc.constant(true as const)),
  dbms: engines,
});

const fieldPlan = fc.record({
  type: fc.oneof({ arbitrary: fc.constantFrom(...types), weight: 4 }, fc.constantFrom(...modifiedTypes)),
  options: sometimes(optionsPlan),
  nullable: fc.boolean(),
  comment: sometimes(words),
  default: sometimes(words),
  isEnum: fc.boolean(),
  home: fc.constantFrom(0, 0, 1, 2),
  index: sometimes(fc.constantFrom<Index['kind']>('index', 'uniqueIndex', 'uniqueKey')),
  refersTo: sometimes(fc.nat(2)),
});
const entityPlan = fc.record({
  fields: fc.array(fieldPlan, { minLength: 1, maxLength: 5 }),
  columns: shuffled(columnNames),
  names: shuffled(fieldNames),
  numbers: shuffled([1, 2, 3, 4, 5]),
  keyedByField: fc.constantFrom(false, false, false, true),
  comment: sometimes(words),
  views: fc.nat(2),
  attributes: rarely(fc.constantFrom<Partial<Table>>({ primaryKeyName: 'PK' }, { collation: 'C' })),
});

/** In the order of their files. One may come to hold another object. */
const objectPlans = fc.tuple(
  ...[
    ['a', 'postgres', 'CREATE SEQUENCE s', 'CREATE SEQUENCE s CACHE 2'],
    ['b', 'postgres', "CREATE FUNCTION f() RETURNS int AS $$\n\tSELECT nextval('s') \n$$", 'CREATE VIEW o AS SELECT 1'],
    ['c', 'mysql', 'CREATE VIEW o AS SELECT 1 # one\n  + 1', 'CREATE PROCEDURE p() BEGIN DO 1; END'],
  ].map(([name, dialect, ...texts]) =>
    rarely(fc.constantFrom(...texts).map((sql) => ({ name, dialect, sql }) as SqlObject)),
  ),
);
type Plan<Of> = Of extends fc.Arbitrary<infer Value> ? Value : never;

export const arbitrarySchema: fc.Arbitrary<Schema> = fc
  .record({
    plans: fc.array(entityPlan, { maxLength: 3, size: 'max' }),
    entities: shuffled(['app.W', 'app.X', 'app.Y', 'other.X']),
    names: shuffled(tableNames),
    files: objectPlans,
  })
  .map(({ plans, entities, names, files }) => {
    const objects = files.filter((object) => object !== undefined);
    const keys = plans.map((plan) => (plan.keyedByField ? { ...columnAt(plan, 0), nullable: false } : id));
    const targets = keys.map((key, position) => ({ key, name: at(names, position * 3) }));
    const families = plans.map((plan, position) =>
      tablesOf(plan, at(entities, position), names.slice(position * 3), at(keys, position), targets),
    );
    return {
      tables: families.flat(),
      views: families.flatMap((tables, position) =>
        viewsOf(at(tables, 0), position).slice(0, at(plans, position).views),
      ),
      ...(objects.length > 0 && { objects }),
    };
  });

function columnAt(plan: Plan<typeof entityPlan>, position: number): Column {
  const { type, nullable, comment, default: value, isEnum, options } = at(plan.fields, position);
  return {
    name: at(plan.columns, position),
    type,
    nullable,
    field: { name: at(plan.names, position), number: at(plan.numbers, position), type: type.name },
    ...(comment !== undefined && { comment }),
    ...(value !== undefined && { default: { kind: 'literal', value } }),
    ...(isEnum && { enum: { stores: 'code', values: [{ name: 'NO', number: 0, code: -position - 1 }] } }),
    ...options?.attributes,
  };
}

function tablesOf(
  plan: Plan<typeof entityPlan>,
  entity: string,
  names: ObjectName[],
  key: Column,
  targets: { key: Column; name: ObjectName }[],
): Table[] {
  const fields = plan.fields
    .map((field, position) => ({ ...field, column: columnAt(plan, position), position }))
    .slice(plan.keyedByField ? 1 : 0);
  const link: ForeignKey = {
    name: 'LINK',
    columns: [key.name],
    target: at(names, 0),
    targetColumns: [key.name],
    cascade: true,
  };
  return [0, 1, 2].flatMap((home): Table[] => {
    const own = fields.filter((field) => field.home === home);
    if (home > 0 && own.length === 0) return [];
    const plain = [key, ...own.flatMap(({ column, options }) => (options?.computed ? [] : column))];
    const withOptions = own.map(({ column, options, position }) =>
      optionsOf(column, at(plain, (options?.partner ?? 0) % plain.length), position, options),
    );
    const checks = withOptions.flatMap((parts) => parts.checks);
    const foreignKeys = own.flatMap(({ column, refersTo, position, options }): ForeignKey[] => {
      const target = targets[refersTo ?? -1];
      if (target?.key.type.name !== column.type.name) return [];
      const { onDelete, onUpdate, deferred, dbms } = options ?? {};
      const actions = defined({ ...withDeleteAction(onDelete), onUpdate, deferred, dbms });
      return [
        {
          name: `FK${position}`,
          columns: [column.name],
          target: target.name,
          targetColumns: [target.key.name],
          ...actions,
        },
      ];
    });
    return [
      {
        name: at(names, home),
        entity,
        ...(home > 0 && { secondary: true }),
        ...(plan.comment !== undefined && { comment: plan.comment }),
        ...plan.attributes,
        columns: [key, ...withOptions.map(({ column }) => column)],
        primaryKey: [key.name],
        indexes: [
          ...own.flatMap(({ index, column, position }) =>
            index ? { name: `IX${position}`, kind: index, columns: [column.name] } : [],
          ),
          ...withOptions.flatMap(({ indexes }) => indexes),
        ],
        ...(checks.length > 0 && { checks }),
        foreignKeys: home > 0 ? [link, ...foreignKeys] : foreignKeys,
        scripts: [],
      },
    ];
  });
}

function optionsOf(
  column: Column,
  partner: Column,
  position: number,
  options: Plan<typeof optionsPlan> | undefined,
): { column: Column; checks: Check[]; indexes: Index[] } {
  const { check, indexed, computed, dbms } = options ?? {};
  const [own, other] = [`{${column.name}}`, `{${partner.name}}`];
  const columns = [...new Set([column.name, partner.name])];
  const shapes = {
    expression: { keys: [`lower(${own})`, `${other} DESC`], using: 'gin' },
    where: { keys: [own], where: `${other} <> '{P}'` },
    include: { keys: [own], include: [partner.name] },
  };
  const shape = indexed && shapes[indexed];
  return {
    column: computed
      ? { ...column, computed: { sql: `${other} + 1`, ...(computed === 'virtual' && { virtual: true }) } }
      : column,
    checks: check ? [defined({ name: `CK${position}`, sql: `${own} >= ${other}`, columns, dbms })] : [],
    indexes: shape
      ? [defined({ name: `SX${position}`, kind: 'uniqueIndex', columns: columnsUsedBy(shape), ...shape, dbms })]
      : [],
  };
}

/** A view over a table, and one over that view. */
function viewsOf(table: Table, position: number): View[] {
  const over = (source: ObjectName, name: string): View => ({
    name: { name },
    query: {
      from: { alias: 't', kind: sameName(source, table.name) ? 'table' : 'view', name: source },
      joins: [],
      columns: table.columns.slice(0, 1).map(({ name: column, type }) => ({
        name: column,
        type,
        nullable: false,
        value: { kind: 'column', source: 't', column },
      })),
    },
  });
  return [over(table.name, `V${position}`), over({ name: `V${position}` }, `W${position}`)];
}

function at<Item>(items: readonly Item[], position: number): Item {
  const item = items[position];
  if (item === undefined) throw new Error(`no item at ${position}`);
  return item;
}

/** A schema in one order, since the order of its parts means nothing. */
export function sorted({ tables, views, objects }: Schema): Schema {
  const byName = <Thing extends { name: unknown }>(things: readonly Thing[]): Thing[] =>
    things.toSorted((a, b) => (JSON.stringify(a.name) < JSON.stringify(b.name) ? -1 : 1));
  return {
    tables: byName(tables).map((table) => ({
      ...table,
      columns: byName(table.columns),
      indexes: byName(table.indexes),
      foreignKeys: byName(table.foreignKeys),
      ...(table.checks && { checks: byName(table.checks) }),
    })),
    views: byName(views),
    ...(objects && { objects }),
  };
}
