import { subject, type Template } from '../../api/runtime.js';
import { inTurn, template } from '../../shared/sql/template.js';
import { isInexact, type JsonPart, longInteger, partsOf, readJson } from '../../shared/values/json.js';
import { text } from '../sql/syntax.js';

const stored = template`cast(${subject} as jsonb)`;

/** jsonb compares numbers exactly, where a read gives doubles. So a value that has numbers is compared part by part. */
export function sameJson(json: string): Template {
  const parts = [...partsOf(readJson(json))];
  if (!parts.some(({ value }) => typeof value === 'number' || (typeof value === 'string' && isInexact(value))))
    return template`${stored} = cast(${{ value: json }} as jsonb)`;
  return template`case when ${subject} is null then null ${inTurn(parts.flatMap(testsOf))} end`;
}

function testsOf({ path, value }: JsonPart): Template[] {
  const steps = path.map((step) => ` -> ${typeof step === 'number' ? step : text(step)}`);
  const part = template`(${stored}${steps})`;
  const is = (type: string): Template => template`jsonb_typeof(${part}) = '${type}'`;
  if (Array.isArray(value)) return [is('array'), template`jsonb_array_length(${part}) = ${String(value.length)}`];
  if (typeof value === 'object' && value !== null)
    return [is('object'), template`${part} - cast(array[${Object.keys(value).map(text).join(', ')}] as text[]) = '{}'`];
  if (typeof value === 'string' && isInexact(value)) return [template`${part} #>> '{}' = ${{ value }}`];
  if (typeof value !== 'number') return [template`${part} = cast(${{ value: JSON.stringify(value) }} as jsonb)`];

  // A cast to a double fails outside its range.
  const size = template`abs(cast(${part} as numeric))`;
  if (value === 0) return [is('number'), template`${size} < 2.48e-324`];
  const digits = template`cast(${part} as text)`;
  return [
    is('number'),
    template`${size} between 2.48e-324 and 1.7976931348623158e308`,
    template`cast(${part} as float8) = ${{ value }}`,
    template`${digits} !~ '${longInteger}' or ${digits} = '${String(value)}'`,
  ];
}
