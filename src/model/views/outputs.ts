import type { Place } from '../../errors.js';
import type { StoredField, ViewField } from '../entity.js';
import { camelCase, type NamingRule, snakeCase } from '../naming.js';
import type { ViewColumn } from '../view.js';
import { ViewError } from './view-error.js';

export type ViewOutput = Omit<ViewColumn, 'name'> & { readonly source?: StoredField };

export interface OutputNames {
  readonly field: string;
  readonly column: string;
}

/** The columns of one view, each with a name in the database and a name in code that no other has. */
export class Outputs {
  readonly columns: ViewColumn[] = [];
  readonly fields: ViewField[] = [];
  readonly #columnNames = new Set<string>();
  readonly #properties = new Set<string>();

  constructor(private readonly naming: NamingRule) {}

  /** Claims the names that were asked for, which must be free. */
  claim(names: OutputNames, place: Place): OutputNames {
    if (this.#hasColumn(names.column) || this.#hasField(names.field)) {
      throw new ViewError(`the view has two columns called "${names.field}"`, place, 'leave one out, or set an alias');
    }
    return this.#take(names);
  }

  /** Claims the names of a joined field. One that is taken gets the entity in front, and then a number behind. */
  claimJoined({ field, column }: OutputNames, entity: string): OutputNames {
    const prefixed = (name: string, count: number): string =>
      `${snakeCase(entity)}_${snakeCase(name)}${count > 1 ? `_${count}` : ''}`;
    const names = { field, column };
    for (let count = 1; this.#hasField(names.field); count++) names.field = prefixed(field, count);
    for (let count = 1; this.#hasColumn(names.column); count++) names.column = this.naming(prefixed(column, count));
    return this.#take(names);
  }

  add({ field, column }: OutputNames, { source, ...output }: ViewOutput): void {
    this.columns.push({ name: column, ...output });
    this.fields.push({ name: field, ...(source && { source }) });
  }

  #take(names: OutputNames): OutputNames {
    this.#columnNames.add(names.column.toLowerCase());
    this.#properties.add(camelCase(names.field));
    return names;
  }

  #hasColumn(name: string): boolean {
    return this.#columnNames.has(name.toLowerCase());
  }

  #hasField(name: string): boolean {
    return this.#properties.has(camelCase(name));
  }
}
