import { dependenciesFirst } from '../../../src/diff/dependency-order.js';
import { tokenize } from '../../../src/sql/tokens.js';
import type { PulledDatabase, PulledObject } from '../../api/adoption.js';
import type { Catalog, CatalogTable, CatalogView } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { declarableSequences } from '../../shared/introspect/pull.js';
import { lexicon } from '../sql/lexicon.js';
import { namesIn, withoutDatabase } from '../sql/mentions.js';
import { qualify, quote, text } from '../sql/syntax.js';
import { triggerParts } from '../sql/trigger.js';
import type { CatalogRows } from './queries.js';

/** The server keeps the body of a trigger or routine as written, and parses it in the `sql_mode` it was created in. */
interface StoredProgram extends PulledObject {
  readonly sqlMode: string;
}

/** Sequences, routines, triggers and views. One that needs an `sql_mode` of its own fits no SQL file. */
export async function pullObjects(
  connection: Connection,
  rows: CatalogRows,
  { tables, views }: Catalog,
): Promise<Pick<PulledDatabase, 'objects' | 'entries' | 'omissions'>> {
  const sequences = await readSequences(connection, rows);
  const ofKeys = new Set(tables.flatMap(declarableSequences));
  const routines = await readRoutines(connection);
  const programs: StoredProgram[] = routines.filter(({ sql }) => sql);
  for (const table of tables) programs.push(...(await readTriggers(connection, table, rows)));
  const late = programs.filter(needsItsMode);

  const lateNames = new Set(late.map(({ name }) => name));
  const [earlyViews, lateViews]: [PulledObject[], string[]] = [[], []];
  for (const view of dependenciesFirst(views, ({ reads }) => [...reads]).filter(({ sql }) => sql)) {
    const { name } = view.name;
    const sql = await readView(connection, view, rows.database);
    if (namesIn(view.sql).some((used) => lateNames.has(used))) {
      lateNames.add(name);
      lateViews.push(sql);
    } else {
      earlyViews.push({ name, sql });
    }
  }
  return {
    objects: [
      ...sequences.flatMap(({ name, clauses }) =>
        ofKeys.has(name) ? [] : { name, sql: `CREATE SEQUENCE ${quote(name)}${clauses}` },
      ),
      ...programs.filter((program) => !late.includes(program)),
      ...earlyViews,
    ],
    entries: [
      {
        comment: 'Settings of the sequences of keys',
        sql: sequences.flatMap(({ name, clauses }) =>
          ofKeys.has(name) && clauses ? `ALTER SEQUENCE ${quote(name)}${clauses} RESTART` : [],
        ),
      },
      { comment: 'Routines and triggers that were written for another sql_mode', sql: late.flatMap(inItsMode) },
      { comment: 'Views that call those routines', sql: lateViews },
    ],
    omissions: [
      ...routines.flatMap(({ name, kind, sql }) => (sql ? [] : `${kind} ${name}, which this user may not read`)),
      ...views.flatMap(({ name, sql }) => (sql ? [] : `view ${name.name}, which this user may not read`)),
    ],
  };
}

/** Flags of `sql_mode`, each with the text that it gives another meaning. */
const syntaxFlags = Object.entries({ ANSI_QUOTES: '"', NO_BACKSLASH_ESCAPES: '\\', PIPES_AS_CONCAT: '||', ORACLE: '' });

function needsItsMode({ sql, sqlMode }: StoredProgram): boolean {
  return syntaxFlags.some(([flag, syntax]) => sqlMode.split(',').includes(flag) && sql.includes(syntax));
}

function inItsMode({ sql, sqlMode }: StoredProgram): string[] {
  return [`SET @hope_db_mode = @@sql_mode, sql_mode = ${text(sqlMode)}`, sql, 'SET sql_mode = @hope_db_mode'];
}

/** Of two triggers for one event, the later one says that it follows the other. */
async function readTriggers(
  connection: Connection,
  { name: on }: CatalogTable,
  rows: CatalogRows,
): Promise<StoredProgram[]> {
  const triggers = rows
    .triggers({ schema: on.schema ?? rows.database, table: on.name })
    .toSorted((a, b) => Number(a.position) - Number(b.position));
  const programs = [];
  for (const [at, { name, timing, event, body: listed, sqlMode }] of triggers.entries()) {
    if (!listed) continue;
    // information_schema has the body without the escapes in its strings, and with "?" for an emoji.
    const [row = {}] = await connection.query(`SHOW CREATE TRIGGER ${qualify({ ...on, name })}`);
    const body = triggerParts(String(row['SQL Original Statement']))?.body ?? listed;
    const previous = triggers.slice(0, at).findLast((other) => other.timing === timing && other.event === event);
    const head = `CREATE TRIGGER ${qualify({ ...on, name })} ${timing} ${event} ON ${qualify(on)} FOR EACH ROW`;
    programs.push({ name, on, sqlMode, sql: `${head}${previous ? ` FOLLOWS ${quote(previous.name)}` : ''}\n${body}` });
  }
  return programs;
}

const viewHead = /^CREATE (ALGORITHM=\w+ )DEFINER=.*? (SQL SECURITY \w+ )(VIEW .*?[`)] AS) /s;

/** information_schema leaves out a view's algorithm, and the character sets of its strings. */
async function readView(connection: Connection, { name }: CatalogView, database: string): Promise<string> {
  const [row = {}] = await connection.query(`SHOW CREATE VIEW ${qualify(name)}`);
  const shown = withoutDatabase(String(row['Create View']), database);
  const [head = '', ...parts] = viewHead.exec(shown) ?? [];
  if (head === '') return shown;
  const said = parts.filter((part) => !['ALGORITHM=UNDEFINED ', 'SQL SECURITY DEFINER '].includes(part));
  return `CREATE ${said.join('')}\n${inLines(shown.slice(head.length))}`;
}

/** The server prints a query on one line. This starts a line for each of its columns and clauses. */
function inLines(query: string): string {
  let [result, copied, depth, inColumns] = ['', 0, 0, true];
  for (const { key, start, end } of tokenize(query, lexicon)) {
    depth += Number(key === '(') - Number(key === ')');
    if (depth > 0) continue;
    if (['FROM', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'UNION'].includes(key) && query[start - 1] === ' ') {
      [result, copied, inColumns] = [`${result}${query.slice(copied, start - 1)}\n`, start, false];
    } else if (key === ',' && inColumns) {
      [result, copied] = [`${result}${query.slice(copied, end)}\n  `, end];
    }
  }
  return result + query.slice(copied);
}

/** The `sql` is empty for one that this user may not read. */
async function readRoutines(connection: Connection): Promise<(StoredProgram & { kind: string })[]> {
  const listed = await connection.query<{ name: string; kind: string }>(
    'SELECT ROUTINE_NAME AS name, ROUTINE_TYPE AS kind FROM information_schema.ROUTINES ' +
      'WHERE ROUTINE_SCHEMA = DATABASE() ORDER BY 1',
  );
  const routines = [];
  for (const { kind, name } of listed) {
    const [row = {}] = await connection.query(`SHOW CREATE ${kind} ${quote(name)}`);
    const [, mode, shown] = Object.values(row);
    const sql = String(shown ?? '').replace(/^CREATE DEFINER=.*? (?=AGGREGATE|FUNCTION|PROCEDURE|PACKAGE)/, 'CREATE ');
    routines.push({ name, kind: kind.toLowerCase(), sql, sqlMode: String(mode) });
  }
  return routines;
}

const defaultSequence = 'start with 1 minvalue 1 maxvalue 9223372036854775806 increment by 1 cache 1000 nocycle';

async function readSequences(connection: Connection, rows: CatalogRows): Promise<{ name: string; clauses: string }[]> {
  const sequences = [];
  for (const { table: name } of rows.tables.filter(({ kind }) => kind === 'SEQUENCE')) {
    const [row = {}] = await connection.query(`SHOW CREATE SEQUENCE ${quote(name)}`);
    const options = /start with .*cycle/.exec(String(row['Create Table']))?.[0] ?? defaultSequence;
    sequences.push({ name, clauses: options === defaultSequence ? '' : ` ${options}` });
  }
  return sequences;
}
