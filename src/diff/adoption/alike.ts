import { keyOf } from '../../model/lookup.js';
import { actionsSql, keysOf } from '../../model/parts.js';
import type { Part, PartKind, SqlObject } from '../../model/schema.js';
import { statementOf } from '../../model/sql-object.js';
import { type FileDialect, nameOf, tokensIn } from '../../sql/engine-text.js';
import { formatIndexKey } from '../../sql/index-key.js';
import { plainExpression } from '../../sql/plain-expression.js';
import type { Token } from '../../sql/tokens.js';

const meanings: { readonly [Kind in PartKind]: (part: Part<Kind>, dialect: FileDialect) => unknown[] } = {
  checks: ({ sql }) => [plainExpression(sql)],
  indexes: (index) => [
    index.kind === 'index',
    index.amongLive,
    index.using,
    keysOf(index).map(
      (key) => formatIndexKey({ ...key, expression: '{}' }).toLowerCase() + plainExpression(key.expression),
    ),
    index.where && plainExpression(index.where),
    `${index.include ?? ''}`.toLowerCase(),
  ],
  foreignKeys: (key, dialect) => [
    [key.columns, keyOf(key.target), key.targetColumns].join(' ').toLowerCase(),
    // InnoDB makes no difference between RESTRICT and NO ACTION.
    dialect === 'mysql' || dialect === 'mariadb' ? actionsSql(key).replace(/ ON \w+ RESTRICT/g, '') : actionsSql(key),
    key.deferred,
  ],
};

/** Whether two parts surely do the same, whatever they are called and whichever engines they are for. */
export function partsAlike<Kind extends PartKind>(
  kind: Kind,
  a: Part<Kind>,
  b: Part<Kind>,
  dialect: FileDialect,
): boolean {
  return JSON.stringify(meanings[kind](a, dialect)) === JSON.stringify(meanings[kind](b, dialect));
}

/** Whether the statements for one object differ only in layout, quoting, and words that shape nothing. */
export function objectsAlike(a: SqlObject, b: SqlObject): boolean {
  const meaning = (object: SqlObject): string => {
    const { head, kind, rest } = statementOf(object);
    const words = wordsIn([...tokensIn(head, object.dialect), ...rest], object.dialect);
    if (kind === 'extension') return words.replace(/ cascade$/, '');
    // An entry puts MySQL's triggers in order by running in order.
    return kind === 'trigger' ? words.replace(/ for each row follows \S+/, ' for each row') : words;
  };
  return meaning(a) === meaning(b);
}

/** Equal for tokens that differ only in spacing, comments and how names are written. */
export function wordsIn(tokens: readonly Token[], dialect: FileDialect): string {
  const wordOf = (token: Token): string => {
    const name = nameOf(token, dialect);
    // SQLite reads what is in double quotes as a string, if nothing has that name.
    if (name === undefined || (dialect === 'sqlite' && token.text.startsWith('"'))) return token.text;
    return dialect === 'postgres' ? name : name.toLowerCase();
  };
  // MySQL prints the character set of a string in some places and not in others.
  const isIntroducer = ({ key }: Token, at: number): boolean =>
    /^_UTF8(MB[34])?$/.test(key) && tokens[at + 1]?.kind === 'quoted';
  return tokens
    .filter((token, at) => !isIntroducer(token, at))
    .map(wordOf)
    .join(' ');
}
