import { defined } from '../../model/exhaustive.js';
import { type Dbms, dbmsNames, type HandWrittenSql } from '../../model/schema.js';
import { suggestOrList } from '../../suggest.js';
import type { YamlCursor, YamlFields } from '../yaml/cursor.js';
import type { YamlMapping } from '../yaml/data.js';
import { splitAt } from './delimiter.js';

const otherNames = new Map([
  ['postgres', 'postgresql'],
  ['sqlserver', 'mssql'],
]);

export function decodeSql(fields: YamlFields): HandWrittenSql {
  const texts = decodeStatements(fields.required('sql'));
  const splits = fields.optional('splitStatements')?.boolean() ?? true;
  const delimiter = fields.optional('endDelimiter')?.name() ?? ';';
  // Accepted and ignored: every engine takes SQL with comments in it.
  fields.flag('stripComments');
  return defined({
    statements: splits && delimiter !== ';' ? texts.flatMap((text) => splitAt(delimiter, text)) : texts,
    ...decodeEngines(fields.optional('dbms')),
    unsplit: !splits || delimiter !== ';' || undefined,
    comment: fields.optional('comment')?.text(),
  });
}

export function encodeSql({ statements, dbms, negative, unsplit, comment }: HandWrittenSql): YamlMapping {
  return {
    comment,
    dbms: dbms.map((name) => (negative ? `!${name}` : name)).join(', ') || undefined,
    splitStatements: unsplit && false,
    sql: statements.length === 1 ? statements[0] : statements,
  };
}

/** `sql: DELETE FROM T`, without the keys around it. */
export function decodeBareSql(value: YamlCursor): HandWrittenSql {
  return { statements: decodeStatements(value), dbms: [] };
}

/** Liquibase takes text, a `sql` change, or a list of either. Nothing at all, or `empty`, means nothing to undo. */
export function decodeRollback(value: YamlCursor): HandWrittenSql[] {
  return value.oneOrMore().flatMap((item) => {
    if (item.kind === 'null' || (item.kind === 'scalar' && /^\s*(empty)?\s*$/.test(item.text()))) return [];
    if (item.kind !== 'mapping') return decodeBareSql(item);
    return item.fields((fields) => {
      if (fields.mentioned('empty')) return [];
      const body = fields.required('sql');
      return body.kind === 'mapping' ? body.fields(decodeSql) : decodeSql(fields);
    });
  });
}

/** `mysql, mariadb`, `'!sqlite'`, `all` or `none`, as text or as a list. */
export function decodeEngines(value: YamlCursor | undefined): Pick<HandWrittenSql, 'dbms' | 'negative'> {
  const [included, excluded] = [new Set<Dbms>(), new Set<Dbms>()];
  for (const item of value?.oneOrMore() ?? []) {
    const text = item.text().toLowerCase();
    for (const word of text.match(/[^\s,]+/g) ?? []) {
      if (word === 'all') return { dbms: [] };
      if (word === 'none') return { dbms: dbmsNames, negative: true };
      if (word.startsWith('!')) excluded.add(engineNamed(word.slice(1), item));
      else included.add(engineNamed(word, item));
    }
  }
  if (value && included.size > 0 && excluded.size > 0) {
    throw value.error('"dbms" names engines to include and engines to exclude', 'list one kind only');
  }
  return excluded.size > 0 ? { dbms: [...excluded], negative: true } : { dbms: [...included] };
}

function engineNamed(word: string, value: YamlCursor): Dbms {
  const dbms = dbmsNames.find((name) => name === (otherNames.get(word) ?? word));
  if (!dbms) throw value.error(`unknown dbms "${word}"`, suggestOrList(word, dbmsNames));
  return dbms;
}

function decodeStatements(value: YamlCursor): string[] {
  return value.oneOrMore().map((item) => item.text());
}
