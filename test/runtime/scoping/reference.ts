import type { Row, Table, World } from './world.js';

export interface Relation {
  readonly to: Table;
  readonly many?: true;
  /** The owner's field and the target's. */
  readonly on: readonly [string, string];
  /** The link, with its fields for the owner and for the target. */
  readonly through?: readonly [Table, string, string];
}

const one = (to: Table, field: string, key = 'id'): Relation => ({ to, on: [field, key] });
const many = (to: Table, field: string, key = 'id'): Relation => ({ to, many: true, on: [key, field] });
const linked = (to: Table, ...through: [Table, string, string]): Relation => ({ ...many(to, 'id'), through });

/** As store.proto declares them. */
export const relations: Readonly<Record<Table, Readonly<Record<string, Relation>>>> = {
  country: { author: many('author', 'countryId', 'code') },
  author: {
    country: one('country', 'countryId', 'code'),
    articles: many('article', 'authorId'),
    comment: many('comment', 'authorId'),
    followByFollower: many('follow', 'followerId'),
    followers: linked('author', 'follow', 'followedId', 'followerId'),
    following: linked('author', 'follow', 'followerId', 'followedId'),
  },
  follow: { follower: one('author', 'followerId'), followed: one('author', 'followedId') },
  article: {
    author: one('author', 'authorId'),
    comments: many('comment', 'articleId'),
    tags: linked('tag', 'articleTag', 'articleId', 'tagId'),
  },
  tag: { articles: linked('article', 'articleTag', 'tagId', 'articleId') },
  articleTag: {},
  comment: { article: one('article', 'articleId'), author: one('author', 'authorId') },
};

export const keyOf = (table: Table): string => (table === 'country' ? 'code' : 'id');

export function relationOf(table: Table, name: string): Relation {
  const relation = relations[table][name];
  if (!relation) throw new Error(`${table} has no ${name}`);
  return relation;
}

/** Tenant 1, alone or with one of the two kinds of `withDeleted`, or a client that is unscoped. */
export type Viewer = 'tenant' | 'client.withDeleted' | 'repository.withDeleted' | 'unscoped';

export type Where =
  | { readonly kind: 'equal'; readonly field: string; readonly value: string | number }
  | { readonly kind: 'not'; readonly where: Where }
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Where[] }
  | { readonly kind: 'some' | 'every' | 'none'; readonly relation: string; readonly where: Where | null };

export interface Read {
  readonly where: Where | null;
  readonly descending: boolean;
  readonly limit: number | null;
  readonly offset: number;
  readonly with: Readonly<Record<string, Read>>;
  readonly count: readonly string[];
}

/** What a viewer should see of a world, worked out in memory. */
export class Reference {
  constructor(
    private readonly world: World,
    private readonly viewer: Viewer = 'tenant',
  ) {}

  rows(table: Table, where: Where | null = null): Row[] {
    const rows = this.#visible(table, this.viewer.endsWith('withDeleted'));
    return rows.filter((row) => this.#holds(table, row, where) === true);
  }

  related(row: Row, { to, on: [field, targetField], through }: Relation): Row[] {
    const withDeleted = this.viewer === 'client.withDeleted';
    return this.#visible(to, withDeleted).filter((target) => {
      if (!through) return row[field] === target[targetField] && inOneTenant(row, target);
      const [table, toOwner, toTarget] = through;
      return this.#visible(table, withDeleted).some(
        (link) =>
          link[toOwner] === row[field] && link[toTarget] === target[targetField] && inOneTenant(row, link, target),
      );
    });
  }

  find(table: Table, read: Read, among = this.rows(table)): object[] {
    const rows = among.filter((row) => this.#holds(table, row, read.where) === true);
    const end = read.limit === null ? undefined : read.offset + read.limit;
    return (read.descending ? rows.toReversed() : rows)
      .slice(read.offset, end)
      .map((row) => this.#shown(table, row, read));
  }

  #shown(table: Table, row: Row, read: Read): object {
    const loaded = Object.entries(read.with).map(([name, inner]) => {
      const relation = relationOf(table, name);
      const rows = this.related(row, relation);
      if (relation.many) return [name, this.find(relation.to, inner, rows)];
      return [name, rows[0] ? this.#shown(relation.to, rows[0], inner) : null];
    });
    const counts = read.count.map((name) => [name, this.related(row, relationOf(table, name)).length]);
    return {
      [keyOf(table)]: table === 'country' ? row.code : BigInt(Number(row.id)),
      ...Object.fromEntries(loaded),
      ...(counts.length > 0 && { $count: Object.fromEntries(counts) }),
    };
  }

  #visible(table: Table, withDeleted: boolean): Row[] {
    const isInScope = (row: Row): boolean => this.viewer === 'unscoped' || !('tenantId' in row) || row.tenantId === 1;
    return this.world[table].filter((row) => isInScope(row) && (withDeleted || row.deleted !== true));
  }

  /** Null where SQL's condition is NULL. */
  #holds(table: Table, row: Row, where: Where | null): boolean | null {
    if (where === null) return true;
    switch (where.kind) {
      case 'equal':
        return row[where.field] === null ? null : row[where.field] === where.value;
      case 'not': {
        const inner = this.#holds(table, row, where.where);
        return inner === null ? null : !inner;
      }
      case 'and':
      case 'or': {
        const [parts, deciding] = [where.parts.map((part) => this.#holds(table, row, part)), where.kind === 'or'];
        return parts.includes(deciding) ? deciding : parts.includes(null) ? null : !deciding;
      }
      default: {
        const relation = relationOf(table, where.relation);
        const results = this.related(row, relation).map(
          (other) => this.#holds(relation.to, other, where.where) === true,
        );
        if (where.kind === 'every') return !results.includes(false);
        return results.includes(true) === (where.kind === 'some');
      }
    }
  }
}

/** A row whose tenant is NULL shares it with no other. */
function inOneTenant(...rows: Row[]): boolean {
  const tenants = rows.flatMap((row) => ('tenantId' in row ? [row.tenantId] : []));
  return tenants.length < 2 || tenants.every((tenant) => tenant !== null && tenant === tenants[0]);
}
