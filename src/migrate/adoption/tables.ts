import type { Catalog, CatalogColumn } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { lookUpDeclared } from '../../../dialects/shared/introspect/declared.js';
import { refusal } from '../../../dialects/shared/plan/unmanaged-dependents.js';
import { partsAlike } from '../../diff/adoption/alike.js';
import { named } from '../../diff/adoption/effect.js';
import { SchemaDraft } from '../../diff/apply/draft.js';
import type { MadeChange } from '../../diff/change.js';
import { columnAttributes, patchBetween } from '../../diff/equality.js';
import { partRules, partsOf, translatePart } from '../../diff/table-parts.js';
import type { Transition } from '../../diff/transition/transition.js';
import { compareTable } from '../../drift/compare-table.js';
import { HopeDbError } from '../../errors.js';
import { columnOf, displayName, sameName } from '../../model/lookup.js';
import { tableOn } from '../../model/parts.js';
import type { Column, ObjectName, Part, PartKind, Table } from '../../model/schema.js';
import { plainExpression } from '../../sql/plain-expression.js';

export type TableChange = Exclude<MadeChange, { readonly kind: 'createObject' }>;

/** Holds what the changelog says that entries made of the tables against what the database has. */
export class AdoptedTables {
  readonly #expected: SchemaDraft;
  readonly #catalog: CatalogLookup;

  constructor(
    private readonly transition: Transition,
    changes: readonly TableChange[],
    private readonly catalog: Catalog,
    private readonly dialect: Dialect,
  ) {
    this.#expected = new SchemaDraft({ tables: [...transition.before.tables()], views: [] });
    for (const change of changes) this.#expected.apply(change);
    this.#catalog = lookUpDeclared(this.#expected.tables(), catalog, dialect.sql);
  }

  /** The change as it was really made, which may be not at all. */
  asFound(change: TableChange): MadeChange | [] {
    const [table, actual] = [this.#expected.requireTable(change.table), this.#catalog.table(change.table)];
    if (!actual) return [];
    switch (change.kind) {
      case 'createIndex':
        return this.#part(table, 'indexes', change.index, this.#catalog.indexes(table, change.index));
      case 'addForeignKey':
        return this.#part(table, 'foreignKeys', change.foreignKey, this.#catalog.foreignKeys(table, change.foreignKey));
      case 'addCheck':
        return this.#part(table, 'checks', change.check, this.#catalog.checks(table, change.check));
      case 'modifyColumn':
        return this.#column(change.table, change.column);
      case 'modifyTable': {
        const attribute = change.to.collation === undefined ? 'primaryKeyName' : 'collation';
        const value = actual[attribute] ?? actual.options?.[attribute];
        if (value === undefined) return [];
        const isAsSaid = value.toLowerCase() === change.to[attribute]?.toLowerCase();
        return isAsSaid ? change : { ...change, to: { [attribute]: value } };
      }
      default:
        return change;
    }
  }

  #part<Kind extends PartKind>(table: Table, kind: Kind, part: Part<Kind>, [found]: Part<Kind>[]): MadeChange | [] {
    const { add, noun } = partRules[kind];
    if (!found) {
      const extras = this.#catalog.table(table.name)?.extras.filter((it) => kind.startsWith(it.kind)) ?? [];
      if (!this.#catalog.named(extras, part.name)) return [];
      throw new HopeDbError([
        refusal(
          `the ${noun} ${part.name} of ${displayName(table.name)} has something that its declaration cannot say`,
          'drop it, and this migration will make it as it is declared',
        ),
      ]);
    }
    const normalized = named(partsOf(this.dialect.normalize(table), kind), part.name) ?? part;
    if (partsAlike(kind, normalized, found, this.dialect.name)) return add(table.name, part);
    const own = (columns: readonly string[]): string[] => columns.map((it) => named(table.columns, it)?.name ?? it);
    return add(table.name, { ...translatePart(kind, found, { own }), name: part.name });
  }

  /** A column that is as it is declared needs nothing. Any other starts from what the catalog says of it. */
  #column(name: ObjectName, columnName: string): MadeChange | [] {
    const edit = this.transition.altered.find(({ before }) => sameName(before.name, name));
    const pair = edit?.columns.kept.find(({ before }) => before.name === columnName);
    const actual = this.#catalog.column(name, columnName);
    if (!edit || !pair || !actual) return [];
    const wanted = { ...pair.after, name: columnName, comment: pair.before.comment };
    const found = this.#isAsDeclared(edit.before, wanted) ? wanted : asDefined(pair.before, actual);
    const patch = patchBetween(pair.before, found, columnAttributes);
    return patch ? { kind: 'modifyColumn', table: name, column: columnName, ...patch } : [];
  }

  #isAsDeclared(before: Table, wanted: Column): boolean {
    const { dialect } = this;
    const columns = before.columns.map((column) => (column.name === wanted.name ? wanted : column));
    const table = tableOn({ ...before, columns }, dialect.dbms);
    const catalog = lookUpDeclared([table], this.catalog, dialect.sql);
    const differs = compareTable(table, catalog, dialect).some(
      ({ kind, name, attribute }) => kind === 'column' && name === wanted.name && attribute !== 'comment',
    );
    const textOf = (column: Column | undefined): string =>
      plainExpression(column?.computed?.sql ?? (column?.default?.kind === 'sql' ? column.default.sql : ''));
    const actual = catalog.column(table.name, wanted.name);
    const hasCollation = actual?.quirks?.collation === undefined || wanted.collation !== undefined;
    return !differs && hasCollation && textOf(columnOf(table, wanted.name)) === textOf(actual);
  }
}

function asDefined(column: Column, actual: CatalogColumn): Column {
  const { definition, type, nullable, default: given, declaration } = actual;
  const collation = declaration?.collation;
  if (definition === undefined) return { ...column, definition, type, nullable, default: given, collation };
  if (collation === undefined || /\bCOLLATE\b/i.test(definition)) return { ...column, definition };
  return { ...column, definition: definition.replace(actual.nativeType, (it) => `${it} COLLATE ${collation}`) };
}
