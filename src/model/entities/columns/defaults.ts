import type { Located } from '../../../proto/declarations.js';
import { placeholdersIn } from '../../../sql/expression.js';
import { suggestOrList } from '../../../suggest.js';
import { formatType, supports } from '../../column-type.js';
import type { ValueType } from '../../entity.js';
import { describeLiterals, parseLiteral } from '../../literal.js';
import type { ModelReport } from '../../report.js';
import type { Column, ColumnDefault } from '../../schema.js';
import { isSelfContained } from '../expressions.js';

const currentTime = /^\s*(current_timestamp(\(\d?\))?|now\(\d?\))\s*$/i;

/** What the JSON of each kind of value starts with. */
const jsonOpenings: Partial<Record<ValueType['kind'], { readonly start: string; readonly expected: string }>> = {
  list: { start: '[', expected: 'a JSON array' },
  map: { start: '{', expected: 'a JSON object' },
  message: { start: '{', expected: 'a JSON object' },
  json: { start: '', expected: 'JSON' },
};

export function resolveDefaultSql(written: Located, report: ModelReport): ColumnDefault | undefined {
  if (!isSelfContained(written, report)) return undefined;
  if (placeholdersIn(written.value).length === 0) return { kind: 'sql', sql: written.value.trim() };
  return report.error(written.place, 'default_sql cannot use a field', 'for a value that follows others, use computed');
}

export function resolveDefault(
  written: Located,
  value: ValueType,
  { name: column, type, enum: declared }: Pick<Column, 'name' | 'type' | 'enum'>,
  report: ModelReport,
): ColumnDefault | undefined {
  if (supports(type, 'now') && currentTime.test(written.value)) return { kind: 'now' };
  const shown = (): string => JSON.stringify(written.value);
  const refuse = (hint: string): undefined =>
    report.error(written.place, `the default ${shown()} does not convert to ${formatType(type)}`, hint);

  const json = type.arrayOf ? undefined : jsonOpenings[value.kind];
  if (json && !parseLiteral(written.value, { name: 'JSON' })?.startsWith(json.start)) {
    return refuse(`expected ${json.expected}`);
  }

  const enumeration = type.arrayOf ? undefined : declared;
  const values = enumeration?.values ?? [];
  const named =
    values.find(({ label }) => label === written.value) ?? values.find(({ name }) => name === written.value);
  const byCode = enumeration?.stores === 'code';
  const literal = parseLiteral(
    named && byCode ? String(named.code ?? named.number) : (named?.label ?? written.value),
    type,
  );

  if (enumeration && !named) {
    const names = enumeration.values.map(({ name }) => name);
    const hint = suggestOrList(written.value, names);
    if (literal === undefined) return refuse(hint);
    if (!byCode || !enumeration.values.some(({ code, number }) => String(code ?? number) === literal)) {
      const name = value.kind === 'enum' ? value.enum.name : 'its enum';
      const problem = `${column}'s default ${shown()} is not a value of ${name}`;
      if (enumeration.native) return report.error(written.place, problem, hint);
      report.warn('default-outside-enum', written.place, problem, hint);
    }
  }
  if (type.arrayOf && declared && literal !== undefined) {
    const allowed = declared.values.map(({ name, label = name }) => label);
    const items: unknown[] = JSON.parse(literal);
    for (const item of items.filter((it) => it !== null && !allowed.includes(String(it)))) {
      const problem = `${column}'s default has the item ${JSON.stringify(item)}, which is not a value of its enum`;
      report.warn('default-outside-enum', written.place, problem, suggestOrList(String(item), allowed));
    }
  }
  return literal === undefined ? refuse(`expected ${describeLiterals(type)}`) : { kind: 'literal', value: literal };
}
