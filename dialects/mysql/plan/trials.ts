import { same } from '../../../src/diff/equality.js';
import type { Transition } from '../../../src/diff/transition/transition.js';
import { displayName, sameName } from '../../../src/model/lookup.js';
import { ownPrefix } from '../../../src/model/own-names.js';
import type { Check, Column, Index, SqlObject, Table } from '../../../src/model/schema.js';
import { fileNameOf, isView, labelOf, statementOf } from '../../../src/model/sql-object.js';
import type { Catalog } from '../../api/catalog.js';
import type { Trial } from '../../api/plan.js';
import type { Arrival, ObjectWork } from '../../api/sql-objects.js';
import { thenRewrite } from '../../shared/plan/rewrite-hint.js';
import { createSql, wordFor } from '../../shared/plan/sql-objects.js';
import { accessQuery, definitionQuery } from '../introspect/sql-objects.js';
import type { ServerVariant } from '../server.js';
import { differs } from '../sql/cast.js';
import { characterSetOf } from '../sql/collations.js';
import { inComputingOrder, inputsOf } from '../sql/column-order.js';
import { columnSql } from '../sql/ddl.js';
import { storedExpression } from '../sql/expressions.js';
import { hasExpressions, indexSql } from '../sql/keys.js';
import { labelsOf } from '../sql/native-types.js';
import { foldName, qualify, quote, tableOptions, text } from '../sql/syntax.js';
import { storedType } from '../sql/types.js';
import { bareLike } from './columns.js';
import { columnsOfRow } from './sql-objects/obstructs.js';
import { existsIn, selectIf } from './steps.js';

const trialName = `${ownPrefix}trial`;

// The servers' error numbers. Any other error may come from the trial's circumstances, and decides nothing.
const syntaxError = 1064;
const tableDenied = 1142;
const grantDenied = [1044, 1045, 1370];
const badDefinition = Object.values({
  syntaxError,
  invalidDefault: 1067,
  repeatedLabel: 1291,
  unknownCollation: [1253, 1273],
  unknownType: 4161,
  unknownFunction: [1305, 1582],
  forbiddenFunction: [1901, 3102, 3758, 3763, 3769, 3770, 3814, 3815],
  notACondition: 3812,
}).flat();
const badBody = Object.values({
  syntaxError,
  unknownVariable: [1193, 1327],
  unknownLabel: 1308,
  noReturn: 1320,
  noSuchRow: [1362, 1363],
  returnsRows: 1415,
  commits: 1422,
}).flat();

/** What is new in a table. */
interface NewParts {
  readonly table: Table;
  readonly columns: readonly Column[];
  readonly checks: readonly Check[];
  readonly indexes: readonly Index[];
  readonly hasNewCollation: boolean;
}

/** Only the server knows its collations, types and functions, and its refusal midway would leave a changeset half applied. */
export function trials(transition: Transition, work: ObjectWork, variant: ServerVariant, catalog?: Catalog): Trial[] {
  const parts = newParts(transition);
  // Where tables are only created, the real statements do no more harm than trials would.
  const changesWhatIsThere = transition.altered.length + transition.dropped.length + work.leaving.length > 0;
  return [
    ...(changesWhatIsThere ? parts.flatMap((it) => tableTrial(it, variant)) : []),
    ...parts.flatMap(({ table, columns }) => columns.flatMap((column) => labelTrials(column, table))),
    ...work.arriving.flatMap((arrival) => objectTrials(arrival, transition, variant)),
    ...work.arriving.flatMap((arrival) => grantTrials(arrival, catalog)),
    ...work.arriving.flatMap(({ object }) => rowColumnTrials(object, transition)),
  ];
}

function newParts({ created, altered }: Transition): NewParts[] {
  const needsServer = (column: Column): boolean =>
    (column.collation ?? column.computed ?? storedType(column).native) !== undefined || column.default?.kind === 'sql';
  return [
    ...created.map(({ table }) => ({
      table,
      columns: table.columns.filter(needsServer),
      checks: table.checks ?? [],
      indexes: table.indexes.filter(hasExpressions),
      hasNewCollation: table.collation !== undefined,
    })),
    ...altered.map(({ before, after, columns, checks, indexes }) => {
      const unchanged = new Set(columns.kept.flatMap((pair) => (same(pair.before, pair.after) ? pair.after.name : [])));
      return {
        table: after,
        columns: after.columns.filter((column) => needsServer(column) && !unchanged.has(column.name)),
        checks: checks.added,
        indexes: indexes.added.filter(hasExpressions),
        hasNewCollation: before.collation !== after.collation,
      };
    }),
  ];
}

/** An empty table with the new parts, and the bare columns that they use. */
function tableTrial({ table, columns, checks, indexes, hasNewCollation }: NewParts, variant: ServerVariant): Trial[] {
  if (columns.length + checks.length + indexes.length === 0 && !hasNewCollation) return [];
  const used = new Set([...columns.flatMap(inputsOf), ...[...checks, ...indexes].flatMap((part) => part.columns)]);
  const tried = table.columns.flatMap((column): Column | [] => {
    if (!columns.includes(column) && !used.has(column.name)) return [];
    const isWhole = columns.includes(column) && column.definition === undefined;
    return isWhole ? { ...column, nullable: true, generated: undefined } : bareLike(column, column.name);
  });
  const context = { variant, table: table.name };
  const parts = [
    // The server may be set to refuse a table without a key.
    `${quote(trialName)} INT PRIMARY KEY`,
    ...inComputingOrder(tried).map((column) => `${quote(column.name)} ${columnSql(column, context)}`),
    ...indexes.map(indexSql),
    ...checks.map(({ sql }) => `CHECK (${storedExpression(sql, variant.escapesExpressions)})`),
  ];
  return [
    {
      sql: `CREATE TABLE ${quote(trialName)} (${parts.join(', ')})${tableOptions(table.collation ?? variant.collation)}`,
      cleanUp: `DROP TABLE IF EXISTS ${quote(trialName)}`,
      errors: badDefinition,
      problem: `${variant.title} refuses what is declared for table ${displayName(table.name)}`,
      hint: thenRewrite('correct the proto'),
    },
  ];
}

/** The server stores a question mark for a character of a label that the column's character set lacks. */
function labelTrials(column: Column, table: Table): Trial[] {
  const characterSet = characterSetOf(column.collation);
  const labels = characterSet === 'utf8mb4' ? [] : (labelsOf(storedType(column).native ?? '') ?? []);
  return labels
    .filter((label) => characterSet === 'swe7' || /[^ -~]/.test(label))
    .map((label) => ({
      sql: selectIf(differs(`CONVERT(CONVERT(${text(label)} USING ${characterSet}) USING utf8mb4)`, text(label))),
      problem: `the label "${label}" of column ${column.name} of ${displayName(table.name)} has a character that ${characterSet} lacks`,
      hint: thenRewrite('change the label or the collation'),
    }));
}

function objectTrials({ object, replaces }: Arrival, { droppedViews }: Transition, variant: ServerVariant): Trial[] {
  const label = `${labelOf(object)} in ${fileNameOf(object)}`;
  // PREPARE parses any statement, even one that it then cannot prepare.
  const parses: Trial = {
    sql: `PREPARE ${trialName} FROM ${text(createSql(object))}`,
    cleanUp: `DEALLOCATE PREPARE ${trialName}`,
    errors: badBody,
    problem: `${variant.title} cannot read ${label}`,
    hint: thenRewrite('correct the SQL file'),
  };
  if (!replaces) {
    const name = statementOf(object).name.name.toLowerCase();
    const isFreed = isView(object) && droppedViews.some((view) => foldName(view.name).name.toLowerCase() === name);
    const isFree: Trial = {
      sql: definitionQuery(object),
      problem: `${label} already exists, and hope-db did not make it`,
      hint: 'drop or rename the one in the database',
    };
    return isFreed ? [parses] : [parses, isFree];
  }
  const grants = variant.replacesRoutines ? undefined : accessQuery({ before: replaces, after: object });
  if (!grants) return [parses];
  const seesGrants: Trial = {
    sql: `${grants} LIMIT 0`,
    errors: [tableDenied],
    isWarning: true,
    problem: `any grants on ${labelOf(object)} itself are lost, since it is made again and this user cannot see them`,
    hint: 'give them again; to have them kept, grant the migrating user SELECT on mysql.procs_priv and GRANT OPTION on the database',
  };
  return [parses, seesGrants];
}

/**
 * The grants on a routine are given again once it has been dropped and made. The server checks the right to grant
 * before it looks for the routine, so a grant on one that is not there asks for that right and changes nothing.
 */
function grantTrials({ object, replaces }: Arrival, catalog: Catalog | undefined): Trial[] {
  if (!replaces || !Object.hasOwn(catalog?.objectAccess ?? {}, replaces.name)) return [];
  const { kind, name } = statementOf(object);
  const absent = qualify({ ...name, name: `${trialName}_grant` });
  return [
    {
      sql: `GRANT GRANT OPTION ON ${kind.toUpperCase()} ${absent} TO CURRENT_USER()`,
      errors: grantDenied,
      problem: `the grants on ${labelOf(object)} would be lost, since it is made again and this user may not give them again`,
      hint: `grant the migrating user GRANT OPTION on ${name.schema ?? 'the database'}`,
    },
  ];
}

/** MySQL drops a trigger to edit it, and would find out only then that the new one names no column. */
function rowColumnTrials(trigger: SqlObject, { after, altered }: Transition): Trial[] {
  const { on } = statementOf(trigger);
  const table = on && [...after.tables()].find(({ name }) => sameName(foldName(name), on));
  if (!table) return [];
  const { name } = altered.find((edit) => sameName(edit.after.name, table.name))?.before ?? table;
  const named = new Set([...columnsOfRow(trigger, 'new'), ...columnsOfRow(trigger, 'old')]);
  for (const column of table.columns) named.delete(wordFor(column.name));
  // What is left may have been added by hand.
  return [...named].map((column) => ({
    sql: selectIf(`NOT ${existsIn('COLUMNS', name, `COLUMN_NAME = ${text(column)}`)}`),
    problem: `${labelOf(trigger)} in ${fileNameOf(trigger)} names the column ${column}, which its table does not have`,
    hint: thenRewrite('correct the SQL file'),
  }));
}
