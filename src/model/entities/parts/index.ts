import type { Place } from '../../../errors.js';
import type { Reference } from '../../entity.js';
import { isMadeOn, keyColumnsOf } from '../../parts.js';
import type { ModelReport } from '../../report.js';
import type { Check, Dbms, ForeignKey, Index, ObjectName, PartKind, Table } from '../../schema.js';
import type { ModelSettings } from '../../settings.js';
import type { EntityDraft } from '../drafts.js';
import { columnNames } from '../field-lookup.js';
import type { Namespace } from '../namespace.js';
import { wantedCheck } from './checks.js';
import { wantedDbIndex } from './db-indexes.js';
import { behaviourOf, type DraftDirectory, wantedForeignKey } from './foreign-keys.js';
import { wantedIndexes } from './indexes.js';
import { distinctReferences, referenceFields } from './references.js';
import type { Wanted } from './wanted.js';

export interface TableContext {
  readonly settings: ModelSettings;
  readonly namespace: Namespace;
  readonly drafts: DraftDirectory;
  readonly report: ModelReport;
}

/** Where each part is declared, by its name. */
export type PartPlaces = Readonly<Record<PartKind, Map<string, Place>>>;

/** Names an entity's indexes, foreign keys and checks, and deals them out to its tables. */
export class EntityParts {
  readonly places: PartPlaces = { indexes: new Map(), foreignKeys: new Map(), checks: new Map() };
  readonly declaredKeys: readonly Wanted<ForeignKey>[];
  readonly references: readonly Reference[];
  private readonly indexes: readonly Wanted<Index>[];
  private readonly checks: readonly Wanted<Check>[];

  constructor(
    private readonly draft: EntityDraft,
    private readonly context: TableContext,
  ) {
    const { drafts, report } = context;
    const { indexes = [], checks = [], foreignKeys = [] } = draft.message.db ?? {};
    this.indexes = wantedIndexes(draft, report).concat(indexes.flatMap((it) => wantedDbIndex(it, draft, report) ?? []));
    this.checks = checks.flatMap((option) => wantedCheck(option, draft, report) ?? []);
    const declared = foreignKeys.flatMap((option) => wantedForeignKey(option, draft, drafts, report) ?? []);
    this.declaredKeys = declared.map(({ key }) => key);
    this.references = distinctReferences([...referenceFields(draft), ...declared.map(({ reference }) => reference)]);
  }

  of(name: ObjectName, uniqueAmongLive: boolean): Pick<Table, PartKind> {
    const isHere = ({ table }: { readonly table: string }): boolean => table === name.name;
    const primaryKey = columnNames(this.draft.key);
    const indexes = this.indexes.filter(isHere).map((wanted): Index => {
      const index = this.named('indexes', wanted.kind === 'uniqueKey' ? 'UK' : 'IDX', wanted);
      // An index with a condition is taken as written.
      return uniqueAmongLive && index.kind !== 'index' && !index.where ? { ...index, amongLive: true } : index;
    });

    const foreignKeys: ForeignKey[] = [];
    if (name !== this.draft.table) {
      const link = { columns: primaryKey, target: this.draft.table, targetColumns: primaryKey, cascade: true } as const;
      foreignKeys.push(this.named('foreignKeys', 'FK', { table: name.name, place: this.draft.message.place, ...link }));
    }
    for (const key of this.keysOfReferences(name)) {
      const { place, columns } = key;
      foreignKeys.push(this.named('foreignKeys', 'FK', key));
      const dbms = enginesWithoutIndexOn(columns, { primaryKey, indexes });
      if (dbms.length === 0) continue;
      const index = this.named('indexes', 'IDX', { table: name.name, place, kind: 'index' as const, columns });
      indexes.push(dbms.length < engines.length ? { ...index, dbms } : index);
    }
    for (const key of this.declaredKeys.filter(isHere)) foreignKeys.push(this.named('foreignKeys', 'FK', key));

    const checks = this.checks.filter(isHere).map((check) => this.named('checks', 'CK', check));
    return { indexes, foreignKeys, ...(checks.length > 0 && { checks }) };
  }

  private keysOfReferences({ name: table }: ObjectName): Wanted<ForeignKey>[] {
    return this.draft.constrained.flatMap(({ declaration: { db, place }, fields, target }) => {
      if (!target || fields[0]?.table.name !== table) return [];
      return {
        table,
        name: db?.foreignKeyName?.value,
        place,
        columns: columnNames(fields),
        target: target.table,
        targetColumns: columnNames(target.key),
        ...(db && behaviourOf(db, fields, this.context.report)),
      };
    });
  }

  private named<Part extends Wanted<{ readonly columns: readonly string[] }>>(
    kind: PartKind,
    prefix: Parameters<Namespace['derive']>[0],
    wanted: Part,
  ): { readonly name: string } & Omit<Part, 'table' | 'name' | 'place'> {
    const { table, name: declared, place, ...part } = wanted;
    const name =
      declared ?? this.context.namespace.derive(prefix, { ...this.draft.table, name: table }, wanted.columns, place);
    this.places[kind].set(name, place);
    return { name, ...part };
  }
}

const engines: readonly Dbms[] = ['mysql', 'postgresql', 'sqlite', 'mariadb'];

/** An index that leaves out some rows cannot serve a reference. */
function enginesWithoutIndexOn(
  columns: readonly string[],
  { primaryKey, indexes }: Pick<Table, 'primaryKey' | 'indexes'>,
): readonly Dbms[] {
  const isLed = (key: readonly string[] = []): boolean => columns.every((column, position) => key[position] === column);
  if (isLed(primaryKey)) return [];
  const serving = indexes.filter((index) => !index.amongLive && isLed(keyColumnsOf(index)));
  return engines.filter((engine) => !serving.some((index) => isMadeOn(index, engine)));
}
