import type { Table } from '../../../src/model/schema.js';
import { BasePlanning, newTables, oldTables } from '../../shared/plan/context.js';
import { identityName, keyNameOf, relationNames } from '../sql/names.js';
import { fold } from '../sql/syntax.js';
import { type AlterPlan, planAlters } from './alter-plan.js';
import { EnumTypes } from './enums/types.js';

export class Planning extends BasePlanning {
  readonly enumTypes = new EnumTypes(this.transition);
  readonly tables: readonly AlterPlan[] = planAlters(this, this.enumTypes);
  /** The stored names that the touched tables, their indexes and their sequences have before the transition. */
  readonly oldNames: ReadonlySet<string> = new Set(oldTables(this.transition).flatMap(relationNames));
  readonly newNames: ReadonlySet<string> = new Set([
    ...newTables(this.transition).flatMap(relationNames),
    ...this.transition.createdViews.map(({ view }) => fold(view.name.name)),
  ]);

  storedPrimaryKey(table: Table): string {
    return this.catalog?.table(table.name)?.primaryKeyName ?? keyNameOf(table);
  }

  /** An adopted table may have a `serial` column where hope-db would have made an identity. */
  storedIdentity({ name }: Table, column: string): { sequence: string; serial: boolean } {
    const options = this.catalog?.column(name, column)?.options;
    return { sequence: options?.sequence ?? identityName(name, column), serial: options?.serial !== undefined };
  }
}
