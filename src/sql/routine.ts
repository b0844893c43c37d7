import type { CreateStatement } from './create-statement.js';
import { cutBefore, spellingOf } from './engine-text.js';
import { closingAt } from './expression.js';
import type { Token } from './tokens.js';

export interface Parameter {
  /** All of it but its default. */
  readonly tokens: readonly Token[];
  readonly name?: Token;
  readonly type: readonly Token[];
  readonly isInput: boolean;
  readonly hasDefault: boolean;
}

const modes = new Set(['IN', 'OUT', 'INOUT', 'VARIADIC']);
const typeOfSeveralWords =
  /^(DOUBLE PRECISION|NATIONAL CHAR|\w+ (VARYING|WITH|WITHOUT|ARRAY)\b|INTERVAL (YEAR|MONTH|DAY|HOUR|MINUTE|SECOND)\b)/;

export function isRoutine({ kind }: Pick<CreateStatement, 'kind'>): boolean {
  return kind === 'function' || kind === 'procedure' || kind === 'aggregate';
}

/** The parameters of a function, procedure or aggregate. */
export function parametersOf({ rest }: CreateStatement): Parameter[] {
  const list = rest.slice(1, closingAt(rest, 0));
  return cutBefore(list, (at) => list[at]?.key === ',')
    .map((piece) => (piece[0]?.key === ',' ? piece.slice(1) : piece))
    .filter((piece) => piece.length > 0)
    .map(parameterFrom);
}

function parameterFrom(piece: readonly Token[]): Parameter {
  const [tokens = [], value] = cutBefore(piece, (at) => ['DEFAULT', '='].includes(piece[at]?.key ?? ''));
  const bare = tokens.filter(({ key }, at) => at > 1 || !modes.has(key));
  const isNamed = bare.length > 1 && bare[1]?.kind !== 'symbol' && !typeOfSeveralWords.test(spellingOf(bare));
  return {
    tokens,
    ...(isNamed && { name: bare[0] }),
    type: isNamed ? bare.slice(1) : bare,
    isInput: !tokens.slice(0, 2).some(({ key }) => key === 'OUT'),
    hasDefault: value !== undefined,
  };
}

const afterResult = new Set(
  `AS LANGUAGE TRANSFORM WINDOW IMMUTABLE STABLE VOLATILE NOT LEAKPROOF CALLED RETURNS STRICT EXTERNAL SECURITY PARALLEL
  COST ROWS SUPPORT SET BEGIN RETURN`.split(/\s+/),
);

/** What follows RETURNS in a PostgreSQL function. */
export function resultOf({ rest }: CreateStatement): Token[] {
  const tokens = rest.slice(closingAt(rest, 0) + 1);
  const clauses = cutBefore(tokens, (at) => afterResult.has(tokens[at]?.key ?? ''));
  return clauses.find(([first, second]) => first?.key === 'RETURNS' && second?.key !== 'NULL')?.slice(1) ?? [];
}

/** The string that holds the code of a PostgreSQL function or procedure. One that is written in place has none. */
export function quotedBodyOf({ kind, rest }: CreateStatement): Token | undefined {
  if (kind !== 'function' && kind !== 'procedure') return undefined;
  return rest.find(({ kind, text }, at) => kind === 'quoted' && rest[at - 1]?.key === 'AS' && !text.startsWith('"'));
}
