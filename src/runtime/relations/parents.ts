import type { Stored } from '../../../dialects/api/runtime.js';
import { type EntityContext, includingDeleted } from '../context.js';
import type { Row } from '../decode.js';
import type { MappedField, MappedRelation } from '../mapping.js';
import { type Condition, lookingUp } from '../repository/select.js';
import { keyText } from '../wires/rows.js';
import { DerivedTables, ownColumns } from './derived.js';
import { type Anchor, joinSql, pathTo } from './path.js';

/**
 * The rows that wait for a relation, and the parts of a statement that finds its rows for all of them at once. That
 * statement selects from the relation's target, and gives with each row the key of its parent.
 */
export class Parents {
  /** The fields that make a parent's key. */
  readonly fields: readonly MappedField[];
  /** Their values in the statement. */
  readonly columns: readonly string[];
  readonly joins: Condition;
  readonly tables = new DerivedTables();
  readonly #byKey = new Map<string, { readonly key: readonly Stored[]; readonly rows: Row[] }>();
  readonly #isReadAlike: boolean;

  constructor(context: EntityContext, relation: MappedRelation) {
    const { linkJoin, anchors } = pathTo(context, relation, ownColumns, this.tables);
    this.#isReadAlike = anchors.every(isReadAlike);
    if (this.#isReadAlike) {
      this.fields = anchors.map(({ near }) => near);
      this.columns = anchors.map(({ sql }) => sql);
      this.joins = linkJoin;
      return;
    }
    // Only the engine knows which values are equal, so it joins the parents and gives their keys as they were read.
    const owner = this.tables.add(includingDeleted(context));
    const on = joinSql(context, owner.column, anchors);
    this.fields = relation.many
      ? context.entity.storedKey(relation.fields)
      : [...new Set([...context.entity.key, ...anchors.map(({ near }) => near)])];
    this.columns = this.fields.map(owner.column);
    this.joins = (parameters) => `${linkJoin(parameters)} join ${owner.sql(parameters)} on ${on}`;
  }

  get isEmpty(): boolean {
    return this.#byKey.size === 0;
  }

  readonly where = lookingUp('reference', (parameters) => {
    const keys = Array.from(this.#byKey.values(), ({ key }) => key);
    return parameters.among(this.columns, keys, this.fields);
  });

  /** `raw` holds the row's `fields`, as the driver gave them. */
  add(row: Row, raw: readonly unknown[]): void {
    if (raw.includes(null)) return;
    const text = this.#textIn(raw);
    const known = this.#byKey.get(text);
    if (known) known.rows.push(row);
    else this.#byKey.set(text, { key: this.#keyIn(raw), rows: [row] });
  }

  /** The parents of a row of the statement, which starts with `columns`. */
  of(raw: readonly unknown[]): readonly Row[] {
    return this.#byKey.get(this.#textIn(raw))?.rows ?? [];
  }

  /** A driver may write one value in two ways, as MySQL's two protocols do with a time. */
  #textIn(raw: readonly unknown[]): string {
    if (!this.#isReadAlike) return keyText(this.#keyIn(raw));
    return this.fields.length === 1 ? String(raw[0]) : raw.slice(0, this.fields.length).join();
  }

  #keyIn(raw: readonly unknown[]): Stored[] {
    return this.fields.map((field, index) => field.toParameter(raw[index]));
  }
}

/** Whether values of the two columns that the engine finds equal are also read alike, as text need not be. */
function isReadAlike({ near, far }: Anchor): boolean {
  const [a, b] = [near.definition, far.definition];
  return hasOneForm(near) && hasOneForm(far) && a.type === b.type && a.unsigned === b.unsigned;
}

/** A type that only the engine knows may be padded with zeros, or be read as bits. */
function hasOneForm({ family, comparesAsStored, type, definition }: MappedField): boolean {
  return comparesAsStored && (family === 'integer' || family === 'uuid') && !type.native && !definition.custom;
}
