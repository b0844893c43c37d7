import { type EntityContext, forRelated } from '../context.js';
import type { MappedEntity, MappedRelation } from '../mapping.js';
import type { Parameters } from '../parameters.js';
import { type Columns, type DerivedTable, DerivedTables } from '../relations/derived.js';
import { joinSql, pathTo } from '../relations/path.js';
import { never } from './logic.js';

/**
 * The condition that a row of the relation's owner has a related row in scope which meets `condition`, whose
 * parameters were the last to be added. `context` is that of the whole statement.
 */
export function hasRelatedRow(
  context: EntityContext,
  relation: MappedRelation,
  condition: string,
  parameters: Parameters,
): string {
  if (condition === never) return never;
  parameters.hasSubquery = true;
  const tables = new SubqueryTables(context);
  const target = tables.add(forRelated(context, relation.target));
  const { linkJoin, anchors } = pathTo(context, relation, target.column, tables);
  const owner = outerColumns(relation.owner);
  const from = `${target.sql(parameters, condition)}${linkJoin(parameters)}`;
  if (!spansShards(context, relation))
    return `exists (select 1 from ${from} where ${joinSql(context, owner, anchors)})`;
  const [near, far] = [anchors.map((anchor) => owner(anchor.near)), anchors.map(({ sql }) => sql)];
  return `((${near.join(', ')}) in (select distinct ${far.join(', ')} from ${from})) is true`;
}

/** Whether a shared row's relatives may be on any shard, where Citus runs no subquery that depends on that row. */
function spansShards({ scope }: EntityContext, { owner, target, through }: MappedRelation): boolean {
  return Boolean(scope.unscoped && !owner.distributedBy && (target.distributedBy ?? through?.entity.distributedBy));
}

/** Within the subquery, a derived table hides the name of its own table, so this one can only mean the outer row. */
function outerColumns({ secondaryTables, table }: MappedEntity): Columns {
  return (field) => (secondaryTables.length > 0 ? field.sql : `${table.qualifier}.${field.quoted}`);
}

/** A link that is there twice does not matter to EXISTS, so DISTINCT is free for another use. */
class SubqueryTables extends DerivedTables {
  constructor(private readonly statement: EntityContext) {
    super();
  }

  /** Rows that have no key cannot be chosen before a write. DISTINCT makes MySQL read a copy of their table. */
  override add(context: EntityContext): DerivedTable {
    const { entity, dialect } = this.statement;
    return super.add(context, dialect.filtersWhileWriting && context.entity === entity && entity.key.length === 0);
  }
}
