import { type EntityContext, forRelated } from '../context.js';
import type { MappedEntity, MappedField, MappedRelation } from '../mapping.js';
import type { Parameters } from '../parameters.js';
import { sameTenant, tenantPairs } from '../wires/scope.js';
import { all, always, never } from './logic.js';
import { scopedWhere } from './scoped-where.js';

/** The rows of one entity, as a part of the subquery sees them. */
interface Side {
  readonly entity: MappedEntity;
  column(field: MappedField): string;
}

/**
 * The condition that a row of the relation's owner has a related row in scope which meets `condition`. The parameters
 * of that were the last to be added.
 *
 * The related rows are read through a derived table, which every planner flattens. It hides their table's name, so
 * that a relation within one table needs no other names for its columns.
 */
export function hasRelatedRow(
  context: EntityContext,
  relation: MappedRelation,
  condition: string,
  parameters: Parameters,
): string {
  if (condition === never) return never;
  parameters.hasSubquery = true;
  const { fields, targetFields, through, many } = relation;
  const owner = outerSide(relation.owner);
  const target = new DerivedSide(relation.target, 'hope_db_related');
  const link = through && new DerivedSide(through.entity, 'hope_db_link');

  const joins =
    through && link
      ? [equal(owner, fields, link, through.toOwner), equal(target, targetFields, link, through.toTarget)]
      : [many ? equal(owner, fields, target, targetFields) : equal(target, targetFields, owner, fields)];
  const tenants = inOneTenant(context, link ? [owner, link, target] : [owner, target]);
  const from = [target.sql(context, condition, parameters), ...(link ? [link.sql(context, always, parameters)] : [])];
  return `exists (select 1 from ${from.join(', ')} where ${all([...joins, ...tenants])})`;
}

function outerSide(entity: MappedEntity): Side {
  const isQualified = entity.secondaryTables.length > 0;
  return { entity, column: (field) => (isQualified ? field.sql : `${entity.table.qualifier}.${field.quoted}`) };
}

/** Selects the columns that it has been asked for. */
class DerivedSide implements Side {
  readonly #fields = new Set<MappedField>();

  constructor(
    readonly entity: MappedEntity,
    private readonly alias: string,
  ) {}

  column(field: MappedField): string {
    this.#fields.add(field);
    return `${this.alias}.hope_db_c${field.index}`;
  }

  sql(context: EntityContext, condition: string, parameters: Parameters): string {
    const { entity } = this;
    const columns = [...this.#fields].map((field) => `${field.sql} as hope_db_c${field.index}`);
    // Rows that have no key cannot be chosen before a write. DISTINCT makes MySQL read a copy of their table.
    const isCopied = context.dialect.filtersWhileWriting && entity === context.entity && entity.key.length === 0;
    const where = scopedWhere(forRelated(context, entity), condition, parameters);
    return `(select ${isCopied ? 'distinct ' : ''}${columns.join(', ')} from ${entity.from}${where}) ${this.alias}`;
  }
}

/** SQLite compares by the collation of the column on the left, and a foreign key by that of the referenced one. */
function equal(
  referenced: Side,
  fields: readonly MappedField[],
  referring: Side,
  others: readonly MappedField[],
): string {
  const columns = others.map((field) => referring.column(field));
  return all(fields.map((field, index) => `${referenced.column(field)} = ${columns[index]}`));
}

/** Two sides may be of one entity, so a tenant column is known by its side. */
function inOneTenant({ dialect, scope }: EntityContext, sides: readonly Side[]): string[] {
  const [first, ...others] = sides.filter(({ entity }) => entity.roles.tenant_id);
  if (!first) return [];
  return others.flatMap((other) =>
    tenantPairs(scope, [first.entity, other.entity]).map(([a, b]) =>
      sameTenant(dialect, [a, first.column(a)], [b, other.column(b)]),
    ),
  );
}
