import { CacheFile, lineOf } from '../cache/cache-file.js';
import type { ChangelogFile, ChangeSet } from '../changelog/changelog.js';
import type { DraftState } from '../diff/apply/draft.js';
import type { Table } from '../model/schema.js';
import type { Config } from '../project/config.js';
import type { Outline } from './outline.js';

/** What an earlier run found. Every part names the content that it came from, so no edit makes it wrong. */
export interface Snapshot {
  /** The first files of the changelog. */
  readonly replayed: readonly ReplayedFile[];
  /** What they lead to. */
  readonly recorded: DraftState;
  /** One for each proto file, from a project that had no errors. */
  readonly outlines: readonly Outline[];
}

export interface ReplayedFile extends Omit<ChangelogFile, 'changeSets'> {
  readonly hash: string;
  readonly changeSets: readonly Pick<ChangeSet, 'id' | 'author' | 'place' | 'replaces'>[];
}

export const emptySnapshot: Snapshot = { replayed: [], recorded: { tables: [], views: [], renames: [] }, outlines: [] };

/** Nearly all of a table's size, and all that a comparison can leave unread in a table that stays as it is. */
type Body = Pick<Table, 'columns' | 'indexes'>;
type Head = Omit<Table, keyof Body>;

/** The first line. The body of each table has a line of its own. */
interface Contents extends Omit<Snapshot, 'recorded'> {
  readonly recorded: Omit<DraftState, 'tables'>;
  readonly heads: readonly Head[];
}

/** Where one project's Snapshot is kept. Other settings or another engine have another. */
export class SnapshotFile {
  readonly #file: CacheFile | undefined;
  /** The tables that were read, which are written again without being parsed. */
  readonly #stored = new Map<Table, { readonly head: Head; readonly line: Buffer }>();

  constructor({ cache, cwd, proto, migrations, encoding, settings, dialect }: Config) {
    this.#file =
      cache === undefined ? undefined : new CacheFile(cache, [cwd, proto, migrations, encoding, settings, dialect]);
  }

  read(): Snapshot {
    const [first, ...lines] = this.#file?.read() ?? [];
    if (!first) return emptySnapshot;
    const { heads, recorded, ...rest }: Contents = JSON.parse(first.toString());
    const tables = heads.map((head, at) => {
      const line = lines[at] ?? Buffer.alloc(0);
      const table = lazyTable(head, line);
      this.#stored.set(table, { head, line });
      return table;
    });
    return { ...rest, recorded: { ...recorded, tables } };
  }

  write({ recorded: { tables, ...recorded }, ...rest }: Snapshot): void {
    const parts = tables.map((table) => this.#stored.get(table) ?? split(table));
    const contents: Contents = { ...rest, recorded, heads: parts.map(({ head }) => head) };
    this.#file?.write([lineOf(contents), ...parts.map(({ line }) => line)]);
  }
}

function split({ columns, indexes, ...head }: Table): { head: Head; line: Buffer } {
  return { head, line: lineOf({ columns, indexes } satisfies Body) };
}

/** A whole table to any code that asks, but its body is parsed only then. */
function lazyTable(head: Head, line: Buffer): Table {
  let parsed: Body | undefined;
  const body = (): Body => {
    parsed ??= JSON.parse(line.toString()) as Body;
    return parsed;
  };
  return {
    get columns() {
      return body().columns;
    },
    get indexes() {
      return body().indexes;
    },
    ...head,
  };
}
