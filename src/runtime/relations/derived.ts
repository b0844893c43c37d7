import type { EntityContext } from '../context.js';
import type { MappedField } from '../mapping.js';
import type { Parameters } from '../parameters.js';
import { always } from '../repository/logic.js';
import { scopedWhere } from '../repository/scoped-where.js';

/** How a statement names the fields of one of its entities. */
export type Columns = (field: MappedField) => string;

/** For the entity that a statement selects from. */
export const ownColumns: Columns = (field) => field.sql;

/** The derived tables of one statement. */
export class DerivedTables {
  #count = 0;

  get count(): number {
    return this.#count;
  }

  add(context: EntityContext, isDistinct = false): DerivedTable {
    return new DerivedTable(context, `hope_db_t${this.#count++}`, isDistinct);
  }
}

/**
 * An entity's rows in scope, as a subquery to join. It renames its columns, so a name in the rest of the statement can
 * only mean the statement's own entity, even if that is the same one. The engines merge it into the outer query.
 */
export class DerivedTable {
  readonly #fields = new Set<MappedField>();

  constructor(
    private readonly context: EntityContext,
    private readonly alias: string,
    private readonly isDistinct: boolean,
  ) {}

  readonly column: Columns = (field) => {
    this.#fields.add(field);
    return `${this.alias}.${columnName(field.index)}`;
  };

  /** Has the columns that were asked for until now. The parameters of `condition` were the last to be added. */
  sql(parameters: Parameters, condition = always): string {
    const { context, alias, isDistinct } = this;
    const columns = [...this.#fields].map((field) => `${field.sql} as ${columnName(field.index)}`).join(', ');
    const where = scopedWhere(context, condition, parameters, 'reference');
    return `(select ${isDistinct ? 'distinct ' : ''}${columns} from ${context.entity.from}${where}) ${alias}`;
  }
}

export function columnName(position: number): string {
  return `hope_db_c${position}`;
}
