import { type Connection, StatementError } from '../../api/connection.js';
import { unquote } from '../sql/mentions.js';
import { tokensOf } from '../sql/script.js';

/** Whether the session holds a privilege on a table. Without `table`, it must hold it on the whole database. */
export type Holds = (privilege: string, schema: string, table?: string) => boolean;

interface NameMatching {
  readonly ignoresCase: boolean;
  /** Whether `_` and `%` in a granted database's name match other characters. */
  readonly hasWildcards: boolean;
}

/** One line of SHOW GRANTS. Without `schema` it is about all databases, and without `table` about all tables. */
interface GrantLine {
  readonly isRevoke: boolean;
  readonly privileges: readonly string[];
  readonly schema?: string;
  readonly table?: string;
}

const runsWithoutGrantTables = 1290;

/** Asks SHOW GRANTS, because information_schema leaves out what the session holds through its roles. */
export async function readPrivileges(connection: Pick<Connection, 'query'>, matching: NameMatching): Promise<Holds> {
  const fold = (name: string): string => (matching.ignoresCase ? name.toLowerCase() : name);
  let lines: GrantLine[];
  try {
    lines = (await connection.query('SHOW GRANTS')).flatMap((row) => parseLine(String(Object.values(row)[0]), fold));
  } catch (error) {
    if (errorNumberOf(error) === runsWithoutGrantTables) return () => true;
    throw error;
  }

  return (privilege, givenSchema, givenTable) => {
    const [schema, table] = [fold(givenSchema), givenTable && fold(givenTable)];
    const lists = ({ privileges }: GrantLine): boolean =>
      privileges.includes(privilege) || (privilege !== 'GRANT OPTION' && privileges.includes('ALL PRIVILEGES'));
    const isRevoked = lines.some((line) => line.isRevoke && line.schema === schema && lists(line));
    const granted = lines.filter(({ isRevoke }) => !isRevoke);
    if (!isRevoked && granted.some((line) => line.schema === undefined && lists(line))) return true;
    if (table && granted.some((line) => line.schema === schema && line.table === table && lists(line))) return true;

    // Of the grants that match a database, the server uses only one: the most specific.
    const onDatabases = granted.filter((line) => line.schema !== undefined && line.table === undefined);
    const escaped = onDatabases.filter((line) => line.schema === schema.replace(/[\\_%]/g, '\\$&'));
    const literal = onDatabases.filter((line) => line.schema === schema);
    const exact = matching.hasWildcards && escaped.length > 0 ? escaped : literal;
    if (exact.length > 0 || !matching.hasWildcards) return exact.some(lists);
    const patterns = onDatabases.filter((line) => likePattern(line.schema ?? '').test(schema));
    return patterns.length > 0 && patterns.every(lists);
  };
}

/** The server's number for the error with which it refused a statement. */
export function errorNumberOf(error: unknown): unknown {
  const cause = error instanceof StatementError && error.reason === 'refused' ? error.cause : undefined;
  return cause instanceof Error && 'errno' in cause ? cause.errno : undefined;
}

/** Gives nothing for the grant of a role, a proxy or a routine. */
function parseLine(sql: string, fold: (name: string) => string): GrantLine | [] {
  const tokens = tokensOf(sql);
  const keys = tokens.map(({ key }) => key);
  const on = keys.indexOf('ON');
  if (on < 0 || keys[on + 2] !== '.') return [];
  const [schema, table] = [tokens[on + 1], tokens[on + 3]].map((token) =>
    token && token.key !== '*' ? fold(unquote(token)) : undefined,
  );
  const privileges = keys.slice(1, on).join(' ').split(' , ');
  const isGrantable = keys.some((key, at) => at > on && key === 'GRANT' && keys[at + 1] === 'OPTION');
  return {
    isRevoke: keys[0] === 'REVOKE',
    privileges: isGrantable ? [...privileges, 'GRANT OPTION'] : privileges,
    schema,
    table,
  };
}

function likePattern(pattern: string): RegExp {
  const source = pattern.replace(/\\?./gsu, (part) => {
    if (part === '%') return '.*';
    return part === '_' ? '.' : `\\u{${[...part].at(-1)?.codePointAt(0)?.toString(16)}}`;
  });
  return new RegExp(`^${source}$`, 'su');
}
