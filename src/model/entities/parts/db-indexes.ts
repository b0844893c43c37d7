import type { DbIndexOption, Located } from '../../../proto/declarations.js';
import { type Expression, placeholder, placeholdersIn } from '../../../sql/expression.js';
import { formatIndexKey, parseIndexKey } from '../../../sql/index-key.js';
import { familyOf, formatType, maxLength } from '../../column-type.js';
import type { StoredField } from '../../entity.js';
import { columnsUsedBy } from '../../parts.js';
import type { ModelReport } from '../../report.js';
import type { Index } from '../../schema.js';
import { isSelfContained, type ResolvedExpression, resolveExpression } from '../expressions.js';
import { columnNames, type EntityFields, fieldsListed, fieldsNamed, tableHolding } from '../field-lookup.js';
import { forEngines, type Wanted } from './wanted.js';

/** An index of `hope.db.table`. One that has only plain columns is an ordinary index. */
export function wantedDbIndex(
  option: DbIndexOption,
  entity: EntityFields,
  report: ModelReport,
): Wanted<Index> | undefined {
  const errorsBefore = report.errors.length;
  if (option.keys.length === 0) return report.error(option.place, 'an index needs keys', 'write keys: ["field"]');
  const resolvedKeys = option.keys.flatMap((key) => resolveKey(key, entity, report));
  const condition = option.where && resolveExpression(option.where, entity, report);
  const included = fieldsListed(option.include, entity, report) ?? [];
  const using = option.using && methodOf(option.using, report);
  if (report.errors.length > errorsBefore || resolvedKeys.length === 0) return undefined;

  const keys = resolvedKeys.map(({ sql }) => sql);
  const keyFields = resolvedKeys.flatMap(({ fields }) => fields);
  const table = tableHolding([...keyFields, ...included, ...(condition?.fields ?? [])], entity, option.place, report);
  if (!table) return undefined;
  if (new Set(keys).size < keys.length) return report.error(option.place, 'this index has the same key twice');
  if (option.where && condition?.fields.length === 0) {
    return report.error(option.where.place, 'this condition uses no field', 'write each field in braces');
  }
  if (option.unique && ['fulltext', 'spatial', 'gin', 'gist', 'spgist', 'brin'].includes(using ?? '')) {
    return report.error(option.unique.place, `a ${using} index cannot be unique`);
  }

  const special = {
    ...(condition && { where: condition.sql }),
    ...(using && { using }),
    ...(included.length > 0 && { include: columnNames(included) }),
  };
  const columns = columnsUsedBy({ keys, ...special });
  const isPlain = Object.keys(special).length === 0 && keys.join() === columns.map(placeholder).join();
  return {
    table: table.name,
    name: option.name?.value,
    place: (option.name ?? option).place,
    kind: option.unique ? 'uniqueIndex' : 'index',
    columns,
    ...(!isPlain && { keys, ...special }),
    ...forEngines(option.dbms),
  };
}

/** A field without braces, and what follows it: `due_on DESC` or `title(10)`, but not the call `lower(title)`. */
const bareKey = /^\s*(\w+)((?:\s*\(\s*\d+\s*\))?(?:\s+[\w"`].*)?)\s*$/s;

/** A reference to a composite key gives a key for each of its columns. */
function resolveKey(written: Located, entity: EntityFields, report: ModelReport): ResolvedExpression[] {
  if (!isSelfContained(written, report)) return [];
  const { value, place } = written;
  const [, name, options] = (placeholdersIn(value).length === 0 && bareKey.exec(value)) || [];
  const expressions =
    name === undefined
      ? [resolveExpression(written, entity, report)].filter((expression) => expression !== undefined)
      : fieldsNamed({ value: name, place }, entity, report, { use: 'index' }).map((field) => ({
          sql: placeholder(field.column.name) + options,
          fields: [field],
        }));

  return expressions.flatMap(({ sql, fields }) => {
    const problem = fields[0] ? prefixProblem(sql, fields[0]) : 'uses no field';
    if (problem === undefined) return { sql: formatIndexKey(parseIndexKey(sql)), fields };
    const hint = fields[0] ? undefined : 'in an expression, write each field in braces, as in lower({title})';
    report.error(place, `the key ${JSON.stringify(value)} ${problem}`, hint);
    return [];
  });
}

function prefixProblem(key: Expression, { column: { type } }: StoredField): string | undefined {
  const { length } = parseIndexKey(key);
  if (length === undefined || type.native !== undefined) return undefined;
  if (!['text', 'bytes'].includes(familyOf(type))) return `takes a prefix of ${formatType(type)}, which has none`;
  const fits = length >= 1 && length <= (maxLength(type) ?? Infinity);
  return fits ? undefined : `takes a prefix that does not fit ${formatType(type)}`;
}

/** A B-tree is what every engine makes unasked. */
function methodOf({ value, place }: Located, report: ModelReport): string | undefined {
  if (!/^[a-z]\w*$/i.test(value))
    return report.error(place, `"${value}" is not the name of a method`, 'write one word, such as gin or fulltext');
  const method = value.toLowerCase();
  return method === 'btree' ? undefined : method;
}
