// Each expression twice: as the SQL that a proto declares, and as what it gives for a row of the model.
import type { Condition, Entity, Field, Index, Server, Value } from './world.js';
import { byUid, isCollated, isMysql, isNumeric, isText, storedMember } from './world.js';

export type Values = Map<number, Value>;
type Computation = NonNullable<Field['computed']>;

/** A function of an SQL file, which gives its argument back. */
export const sameNumber = 'same_number';
const prefixLength = 2;

const placeholder = (owner: Entity, uid: number) => `{${byUid(owner.fields, uid).name}}`;
const literal = (value: Value) => (typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value));

/** The value as its column's collation compares it. PostgreSQL's "C" tells all texts apart. */
export function compared(server: Server, owner: Entity, field: Field, value: Value): Value {
  if (typeof value !== 'string' || !isCollated(owner, field) || server.engine === 'postgres') return value;
  return (isMysql(server) ? value.trimEnd() : value).toLowerCase();
}

export function conditionSql(owner: Entity, condition: Condition): string {
  const operands = condition.fields.map((uid) => placeholder(owner, uid));
  switch (condition.kind) {
    case 'filled':
      return operands.map((operand) => `${operand} IS NOT NULL`).join(' OR ');
    case 'ordered':
      return operands.join(' <= ');
    case 'above':
      return `${condition.throughFunction ? `${sameNumber}(${operands})` : operands} > ${condition.bound}`;
    case 'differs': {
      const { type } = byUid(owner.fields, condition.fields[0]);
      return `${operands} <> ${literal(type.kind === 'enum' ? storedMember(type, condition.value) : condition.value)}`;
    }
  }
}

/** Null where SQL's answer is unknown. */
export function holds(server: Server, owner: Entity, condition: Condition, values: Values): boolean | null {
  const operands = condition.fields.map((uid) => values.get(uid) ?? null);
  if (condition.kind === 'filled') return operands.some((operand) => operand !== null);
  if (operands.includes(null)) return null;
  const [first = null, second] = operands;
  if (condition.kind === 'above') return Number(first) > condition.bound;
  if (condition.kind !== 'differs') return Number(first) <= Number(second);
  const field = byUid(owner.fields, condition.fields[0]);
  return compared(server, owner, field, first) !== compared(server, owner, field, condition.value);
}

export function computationSql(owner: Entity, { input, plus }: Computation): string {
  const operand = placeholder(owner, input);
  return isText(byUid(owner.fields, input)) ? `lower(${operand})` : `${operand} + ${plus}`;
}

export function compute({ plus }: Computation, input: Value): Value {
  if (input === null) return null;
  return typeof input === 'string' ? input.toLowerCase() : Number(input) + plus;
}

/** An expression that gives the field's default. What a backslash means in one depends on the engine. */
export function defaultSql(field: Field): string | undefined {
  if (field.default === null || String(field.default).includes('\\')) return undefined;
  if (isNumeric(field)) return `${Number(field.default) - 1} + 1`;
  return isText(field) ? `replace(${literal(field.default)}, 'z', 'y')` : undefined;
}

export function indexKeys(owner: Entity, index: Index): string[] {
  return keyFields(owner, index).map((field, position) => {
    if (position > 0) return field.name;
    if (index.shape === 'expression') return `${isText(field) ? 'lower' : 'abs'}({${field.name}})`;
    if (index.shape === 'prefix') return `${field.name}(${prefixLength})`;
    return index.shape === 'descending' ? `${field.name} DESC` : field.name;
  });
}

/** What the index holds of a row. */
export function indexEntry(server: Server, owner: Entity, index: Index, values: Values): Value[] {
  const shaped = (value: Value): Value => {
    if (value === null) return null;
    if (index.shape === 'prefix') return [...String(value)].slice(0, prefixLength).join('');
    if (index.shape !== 'expression') return value;
    return typeof value === 'string' ? value.toLowerCase() : Math.abs(Number(value));
  };
  return keyFields(owner, index).map((field, position) => {
    const value = values.get(field.uid) ?? null;
    return compared(server, owner, field, position === 0 ? shaped(value) : value);
  });
}

function keyFields(owner: Entity, { shape, fields }: Index): Field[] {
  return (shape === 'include' ? fields.slice(0, 1) : fields).map((uid) => byUid(owner.fields, uid));
}
