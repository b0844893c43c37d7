import { type CreateStatement, dottedName, type StoredName } from './create-statement.js';
import { type FileDialect, nameOf, tokensIn, unquoted } from './engine-text.js';
import { type Reference, referencesIn, type Scope } from './references.js';
import { isRoutine, parametersOf, quotedBodyOf, resultOf } from './routine.js';
import type { Token } from './tokens.js';

/** The names in some SQL, in lower case and without their qualifiers. */
export interface Names {
  /** With those in strings, as in `nextval('numbers')`. */
  readonly all: ReadonlySet<string>;
  /** Those that are used as a routine's. */
  readonly called: ReadonlySet<string>;
  /** Those that are used as a table's or view's. */
  readonly relations: ReadonlySet<string>;
}

/** What a CREATE statement says of other things. */
export interface Mentions {
  readonly names: Names;
  /** What must be there when it is created: all but the body of a routine, which is read when it runs. */
  readonly bound: Names;
  /** The tables and views that it is on, reads or writes, or takes a type from. */
  readonly relations: readonly StoredName[];
  readonly columns: readonly Reference[];
  /** The same for what is in strings: the SQL that EXECUTE runs, and the arguments of a trigger. */
  readonly inStrings: { readonly relations: readonly StoredName[]; readonly columns: readonly Reference[] };
  /** Its aliases, variables and parameters, which may hide a column. */
  readonly ownNames: ReadonlySet<string>;
  /** It takes whole rows, with `*` or otherwise. */
  readonly takesRows: boolean;
}

export function mentionsIn(statement: CreateStatement, dialect: FileDialect): Mentions {
  const { kind, on, rest } = statement;
  const body = dialect === 'postgres' ? quotedBodyOf(statement) : undefined;
  const outside = rest.filter((token) => token !== body);
  const code = body ? [...outside, ...tokensIn(`;${unquoted(body)}`, dialect)] : outside;
  const owner: Scope = { sources: on ? [{ table: on, alias: on.name.toLowerCase() }] : [] };
  const read = (tokens: readonly Token[], root: Scope = { sources: [] }) => referencesIn(tokens, dialect, root);

  // Before ON, a trigger has only its events and their columns. After it, only NEW and OLD lead to its table.
  const events =
    kind === 'trigger' || kind === 'rule' ? code.findIndex(({ key }) => key === (kind === 'rule' ? 'TO' : 'ON')) : 0;
  const watched = read(
    code.slice(0, events).filter(({ key }) => key !== 'UPDATE' && key !== 'BEFORE' && key !== 'AFTER'),
    owner,
  );
  const main = read(code.slice(events), events > 0 ? undefined : owner);
  const strings = code.filter((token) => token.kind === 'quoted' && !nameOf(token, dialect)).map(unquoted);
  const dynamic = strings
    .filter((text) => /^\s*(select|insert|update|delete|with)\s/i.test(text))
    .map((text) => read(tokensIn(text, dialect)));
  const passed = kind === 'trigger' && dialect === 'postgres' ? argumentsOf(code, owner) : [];

  const parameters = isRoutine(statement) ? parametersOf(statement) : [];
  const declared = dialect === 'postgres' ? [...parameters.map(({ type }) => type), resultOf(statement)] : [];
  const signature = declared.flatMap((type) => typeNameOf(type, dialect) ?? []);
  const rowTypes = rowTypesIn(code, dialect);
  const relations = [...(on ? [on] : []), ...main.sources, ...signature, ...rowTypes];
  const inStrings = {
    relations: dynamic.flatMap(({ sources }) => sources),
    columns: [...dynamic.flatMap(({ columns }) => columns), ...passed],
  };
  const names = namesAmong(code, dialect, [...relations, ...inStrings.relations]);
  const isLateBound = body !== undefined || (dialect !== 'postgres' && isRoutine(statement));
  return {
    names,
    bound: isLateBound ? namesAmong(body ? outside : [], dialect, signature) : names,
    relations,
    columns: [...watched.columns, ...main.columns],
    inStrings,
    ownNames: new Set([
      ...main.ownNames,
      ...parameters.flatMap(({ name }) => nameOf(name, dialect)?.toLowerCase() ?? []),
    ]),
    takesRows:
      code.some(isStar) || (kind !== 'view' && kind !== 'materialized view' && signature.length + rowTypes.length > 0),
  };
}

/** The names in an expression or a type. */
export function namesInSql(sql: string, dialect: FileDialect): Names {
  return namesAmong(tokensIn(sql, dialect), dialect, []);
}

/** What comes before a routine's name where no parenthesis follows it: `CALL tidy`, `SFUNC = add`. */
const beforeRoutine = /^(CALL|\w*FUNC =)$/;

function namesAmong(tokens: readonly Token[], dialect: FileDialect, relations: readonly StoredName[]): Names {
  const [all, called] = [new Set<string>(), new Set<string>()];
  for (const [at, token] of tokens.entries()) {
    const inString = token.text.startsWith("'")
      ? /^(?:[\w$"]+\.)?"?([^\s."]+)"?$/.exec(unquoted(token))?.[1]
      : undefined;
    const name = (nameOf(token, dialect) ?? inString)?.toLowerCase();
    if (name === undefined) continue;
    all.add(name);
    const first = tokens[at - 1]?.key === '.' ? at - 2 : at;
    const previous = tokens[first - 1]?.key ?? '';
    const lead = previous === '=' ? `${tokens[first - 2]?.key} =` : previous;
    if (tokens[at + 1]?.key === '(' || beforeRoutine.test(lead)) called.add(name);
  }
  return { all, called, relations: new Set(relations.map(({ name }) => name.toLowerCase())) };
}

function isStar({ key }: Token, at: number, tokens: readonly Token[]): boolean {
  const previous = tokens[at - 1]?.key ?? '';
  if (previous === 'SELECT' && tokens[at - 3]?.key === 'EXISTS') return false;
  const endsItem = [',', 'FROM', 'INTO'].includes(tokens[at + 1]?.key ?? '');
  return key === 'NATURAL' || (key === '*' && (endsItem || previous === '.' || previous === 'RETURNING'));
}

function typeNameOf(type: readonly Token[], dialect: FileDialect): StoredName | undefined {
  if (type.some(({ key }) => key === '%')) return undefined;
  return dottedName(type, type[0]?.key === 'SETOF' ? 1 : 0, dialect)?.stored;
}

/** The tables in `book%ROWTYPE`, `book.title%TYPE` and `OWNED BY book.id`. */
function rowTypesIn(tokens: readonly Token[], dialect: FileDialect): StoredName[] {
  return tokens.flatMap(({ key }, at) => {
    if (key === 'BY' && tokens[at - 1]?.key === 'OWNED') {
      const table = dottedName(tokens, at + 1, dialect)?.stored.schema;
      return table === undefined ? [] : { name: table };
    }
    if (tokens[at - 1]?.key !== '%') return [];
    const isOfColumn = key === 'TYPE' && tokens[at - 3]?.key === '.';
    const name = key === 'ROWTYPE' || isOfColumn ? nameOf(tokens[isOfColumn ? at - 4 : at - 2], dialect) : undefined;
    return name === undefined ? [] : { name };
  });
}

/** A trigger function such as `tsvector_update_trigger` is given the names of columns. */
function argumentsOf(tokens: readonly Token[], scope: Scope): Reference[] {
  const call = tokens.slice(tokens.findLastIndex(({ key }) => key === '('));
  return [...namesAmong(call, 'postgres', []).all].map((name) => ({ name, scope, isTarget: false }));
}
