// An index that uses a retyped column gets a twin on the shadow, which takes its name at the swap.
import type { Index, Table } from '../../../../src/model/schema.js';
import { closingAt, expressionFrom, expressionSql } from '../../../../src/sql/expression.js';
import { tokenize } from '../../../../src/sql/tokens.js';
import type { Step } from '../../../api/plan.js';
import type { IndexDefinition, IndexSettings } from '../../introspect/details.js';
import { alterTable, createIndex, dropConstraint, isConstraint } from '../../sql/ddl.js';
import { lexicon } from '../../sql/lexicon.js';
import { inSchemaOf, keyNameOf } from '../../sql/names.js';
import { fold, foldName, qualify, qualifyStored, quoteStored } from '../../sql/syntax.js';
import type { AlterPlan } from '../alter-plan.js';
import type { Planning } from '../context.js';
import { concurrentBuild } from '../online.js';
import { droppedIndexes, indexSettingsSql } from '../preserve/indexes.js';
import { trial } from '../trials.js';
import { helperName, helperSql } from './names.js';
import type { Shadow } from './shadow.js';

export function buildTwins(alter: AlterPlan, shadows: readonly Shadow[], planning: Planning): Step[] {
  const { before, after } = alter;
  return twinned(alter, shadows, planning).map((index) => {
    const name = helperName(before.name, index.name);
    const sql = twinSql(alter, index, shadows, `CONCURRENTLY ${quoteStored(name)} ON ${qualify(before.name)}`);
    return concurrentBuild(sql, after.name, { table: foldName(before.name), index: name });
  });
}

/** An index that the new type cannot have must stop the changeset before the copying, and not after it. */
export function tryTwins(alter: AlterPlan, shadows: readonly Shadow[], planning: Planning): Step[] {
  return twinned(alter, shadows, planning).map((index) =>
    trial(alter.before.name, `the index ${quoteStored(index.name)}`, (copy) =>
      twinSql(alter, index, shadows, `ON ${qualify(copy)}`),
    ),
  );
}

/** The statements that go before and after the columns change places. */
export function swapTwins(alter: AlterPlan, shadows: readonly Shadow[], planning: Planning) {
  const table = alter.before.name;
  const indexes = twinned(alter, shadows, planning);
  const drop = ({ name, constraint }: IndexDefinition): string =>
    constraint ? alterTable(table, [dropConstraint(name)]) : `DROP INDEX ${qualifyStored(inSchemaOf(table, name))}`;
  const rename = ({ name, constraint }: IndexDefinition): string[] => {
    const twin = quoteStored(helperName(table, name));
    const settings = settingsOf(alter, name);
    return [
      constraint
        ? alterTable(table, [`ADD CONSTRAINT ${quoteStored(name)} ${constraint} USING INDEX ${twin}`])
        : `ALTER INDEX ${helperSql(table, name)} RENAME TO ${quoteStored(name)}`,
      ...(settings ? Object.values(indexSettingsSql(table, name, constraint !== undefined, settings)).flat() : []),
    ];
  };
  return { drop: indexes.map(drop), rename: indexes.flatMap(rename) };
}

/** The indexes that use a shadowed column and outlast the changeset, whether the Schema declares them or not. */
function twinned(alter: AlterPlan, shadows: readonly Shadow[], planning: Planning): IndexDefinition[] {
  const { before, columns, details } = alter;
  const dropped = droppedIndexes(alter, planning);
  const leaving = columns.dropped.map(({ name }) => fold(name));
  const declaredAs = (stored: string): Index | undefined =>
    before.indexes.find((index) => planning.catalog?.indexes(before, index)[0]?.name === stored);
  // The server's text of an expression has the casts that the old type needed.
  const asDeclared = (index: IndexDefinition): IndexDefinition => {
    const declared = declaredAs(index.name);
    return declared?.keys
      ? {
          ...index,
          sql: createIndex(before, declared, { storage: { ...settingsOf(alter, index.name), tablespace: undefined } }),
        }
      : index;
  };
  return (planning.catalog?.table(before.name) ? (details.indexDefinitions ?? []) : declaredDefinitions(before))
    .filter((index) => shadows.some(({ original }) => index.columns.includes(original)))
    .filter((index) => !dropped.includes(index.name) && !index.columns.some((name) => leaving.includes(name)))
    .map(asDeclared);
}

function declaredDefinitions(table: Table): IndexDefinition[] {
  const define = (index: Index, constraint?: IndexDefinition['constraint']): IndexDefinition => ({
    name: fold(index.name),
    columns: index.columns.map(fold),
    sql: createIndex(table, index),
    constraint,
  });
  return [
    {
      ...define({ name: 'pkey', kind: 'uniqueKey', columns: table.primaryKey }, 'PRIMARY KEY'),
      name: keyNameOf(table),
    },
    ...table.indexes.map((index) => define(index, isConstraint(index) ? 'UNIQUE' : undefined)),
  ];
}

function settingsOf({ details }: AlterPlan, index: string): IndexSettings | undefined {
  return details.indexSettings?.find(({ name }) => name === index);
}

/** The index's own CREATE, with shadows in the place of their columns. `head` goes between INDEX and the method. */
function twinSql(alter: AlterPlan, index: IndexDefinition, shadows: readonly Shadow[], head: string): string {
  const { sql, columns } = index;
  const tokens = [...tokenize(sql, lexicon)];
  const opening = tokens.findIndex(({ key }) => key === '(');
  const start = tokens[tokens[opening - 2]?.key === 'USING' ? opening - 2 : opening]?.start;
  const [keys, where] = [tokens[opening], tokens.slice(closingAt(tokens, opening)).find(({ key }) => key === 'WHERE')];
  const onShadows = (text: string): string =>
    expressionSql(expressionFrom(text, columns, lexicon), (column) =>
      quoteStored(shadows.find(({ original }) => original === column)?.name ?? column),
    );
  const tablespace = settingsOf(alter, index.name)?.tablespace;
  return [
    `CREATE ${tokens[1]?.key === 'UNIQUE' ? 'UNIQUE ' : ''}INDEX ${head} ${sql.slice(start, keys?.start)}`,
    onShadows(sql.slice(keys?.start, where?.start)),
    tablespace && ` TABLESPACE ${tablespace} `,
    where && onShadows(sql.slice(where.start)),
  ].join('');
}
