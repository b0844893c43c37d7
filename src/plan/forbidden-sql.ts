import type { Dialect } from '../../dialects/api/dialect.js';
import type { ChangeSet } from '../changelog/changelog.js';
import { sqlOf } from '../changelog/undo.js';
import type { Change } from '../diff/change.js';
import type { Diagnostic } from '../errors.js';
import { displayName } from '../model/lookup.js';
import { tokenize } from '../sql/tokens.js';
import { namesOnlySibling, statementsOf } from './hand-written.js';
import { misreadSql } from './misread-sql.js';

/** A kind of statement that hope-db cannot run and keep its ledger true. */
interface ForbiddenSql {
  /** Matches the keys of the statement's first tokens, each followed by a space. */
  readonly head: RegExp;
  /** Completes "changeset x …". */
  readonly problem: string;
  readonly hint: string;
  /** It is harmless within the transaction that an engine with transactional DDL runs it in. */
  readonly onlyWithoutTransactionalDdl?: true;
}

/** Enough for SET @@SESSION.autocommit. */
const tokensRead = 6;

const forbidden: readonly ForbiddenSql[] = [
  {
    head: /^(START TRANSACTION|BEGIN(?! NOT ATOMIC )|COMMIT|END|ABORT|ROLLBACK(?!( WORK| TRANSACTION)? TO )|PREPARE TRANSACTION|XA)[ $]/,
    problem: 'begins or ends a transaction',
    hint: 'remove it; hope-db commits each statement together with its ledger entry',
  },
  {
    head: /^(SAVEPOINT|SET (SESSION |@ @ |@ @ SESSION \. )?AUTOCOMMIT) /,
    problem: 'needs a transaction of its own',
    hint: 'remove it, or put the statements in one BEGIN NOT ATOMIC block or procedure',
    onlyWithoutTransactionalDdl: true,
  },
  {
    head: /^LOCK TABLES? /,
    problem: 'would lock hope-db out of its ledger',
    hint: 'remove it, and its UNLOCK TABLES',
    onlyWithoutTransactionalDdl: true,
  },
  {
    head: /^USE ./s,
    problem: 'leaves the database of the ledger',
    hint: "put the database's name before the tables instead",
  },
  {
    head: /^DELIMITER ./s,
    problem: 'has a command that only a client knows',
    hint: 'remove it: a trigger or routine needs none, and "endDelimiter" names another',
  },
  {
    head: /^[\\.] /,
    problem: 'has a command that only a client knows',
    hint: 'remove it',
  },
  {
    head: /^COPY (?!\( )(.* )?FROM STDIN /s,
    problem: 'reads rows from a client',
    hint: 'write them as INSERT statements, as "pg_dump --inserts" does',
  },
];

/** Errors for forbidden statements, and warnings for SQL that is skipped because it names the sibling engine. */
export function handWrittenProblems(
  { id, place }: ChangeSet,
  changes: readonly Change[],
  dialect: Dialect,
): Diagnostic[] {
  return changes.flatMap((change): Diagnostic[] => {
    const sql = sqlOf(change);
    if (!sql) return [];
    if (namesOnlySibling(sql, dialect)) {
      const what =
        change.kind === 'runScript'
          ? `liquibase entry ${change.script.version} of ${displayName(change.table)}`
          : `SQL in changeset "${id}"`;
      const message = `${what} is skipped: it is for ${sql.dbms.join(', ').toUpperCase()}, and this server is ${dialect.title}`;
      const engine = dialect.dbms.toUpperCase();
      const remedy =
        change.kind === 'runScript'
          ? `to run it here, repeat it for ${engine} in a new version`
          : `name both to run it on either, or if a database has this changeset, repeat it for ${engine} in a new one`;
      const hint = `MYSQL and MARIADB are different engines; ${remedy}`;
      return [{ severity: 'warning', message, place, hint }];
    }
    // SQL that is sent whole may still hold several statements.
    return statementsOf({ ...sql, unsplit: undefined }, dialect).flatMap((statement): Diagnostic[] => {
      const found = findForbidden(statement, dialect);
      if (!found) return [];
      const message = `changeset "${id}" ${found.problem}: ${statement.split('\n', 1)[0]}`;
      return [{ severity: 'error', message, place, hint: found.hint }];
    });
  });
}

/** The same for the changes that undo a changeset, and errors for a `rollback` among them that is misread. */
export function rollbackProblems(changeSet: ChangeSet, undoing: readonly Change[], dialect: Dialect): Diagnostic[] {
  const misread = undoing.some(({ kind }) => kind === 'sql') ? misreadSql(changeSet, 'rollback', dialect) : [];
  return [...misread, ...handWrittenProblems(changeSet, undoing, dialect)];
}

function findForbidden(statement: string, { sql, transactionalDdl }: Dialect): ForbiddenSql | undefined {
  const keys: string[] = [];
  for (const { key } of tokenize(statement, sql.lexicon)) {
    // COPY names its source after a list of columns, so it is read to the end.
    if (keys.push(key) === tokensRead && keys[0] !== 'COPY') break;
  }
  const head = `${keys.join(' ')} `;
  return forbidden.find((rule) => rule.head.test(head) && !(rule.onlyWithoutTransactionalDdl && transactionalDdl));
}
