import type { Sources } from '../schemas/shape.js';

export interface FeedItem {
  id: bigint;
  title: string;
  summary: string;
  publishedAt: Date;
  author: { id: bigint; name: string } | null;
  tags: { id: bigint; name: string }[];
  comments: number;
}

/** A tenant's newest articles. */
export type Feed = (tenant: bigint) => Promise<FeedItem[]>;

export const feedSize = 20;
export const tenants = 50;

const wires = 'wires: [IDENTIFIABLE, TENANTABLE, DELETABLE]';
const required = '(hope.persistence.column) = { nullable: false }';

export const blogSources: Sources = {
  'proto/blog.proto': `syntax = "proto3";
package blog;
import "apihug/protobuf/domain/annotations.proto";
import "google/protobuf/timestamp.proto";

message Author {
  option (hope.persistence.table) = { ${wires} };
  string name = 1 [${required}];
}

message Article {
  option (hope.persistence.table) = { ${wires} indexes: { column_list: ["tenant_id", "published_at", "id"] } };
  option (hope.db.table) = { relations: { name: "tags" through: "ArticleTag" entity: "Tag" } };
  string title = 1 [${required}];
  string summary = 2 [${required}];
  google.protobuf.Timestamp published_at = 3 [${required}];
  Author author = 4;
}

message Tag {
  option (hope.persistence.table) = { ${wires} };
  string name = 1 [${required}];
}

message ArticleTag {
  option (hope.persistence.table) = { wires: [TENANTABLE] };
  Article article = 1 [(hope.persistence.column) = { id: true }];
  Tag tag = 2 [(hope.persistence.column) = { id: true }];
}

message Comment {
  option (hope.persistence.table) = { ${wires} };
  string body = 1;
  Article article = 2 [${required}, (hope.db.column) = { inverse: "comments" }];
}
`,
};

/**
 * Row n belongs to tenant n % 50. Some rows of every table are deleted, and some that are referred to are another
 * tenant's, so a contender that leaves out a condition gives other data.
 */
export const blogRows = `
INSERT INTO author (id, name, tenant_id, deleted)
  SELECT n, 'Author ' || n, n % ${tenants}, n % 11 = 0 FROM generate_series(0, 999) n;
INSERT INTO tag (id, name, tenant_id, deleted)
  SELECT n, 'tag-' || n, n % ${tenants}, n % 13 = 0 FROM generate_series(0, 1999) n;
INSERT INTO article (id, title, summary, published_at, author_id, tenant_id, deleted)
  SELECT n, 'Article ' || n, repeat('Some words on ' || n || '. ', 5), timestamptz '2030-01-01Z' + n * interval '61.001 s',
    (n + (n % 19 = 0)::int) % 1000, n % ${tenants}, n % 17 = 0
  FROM generate_series(0, 19999) n;
INSERT INTO article_tag (article_id, tag_id, tenant_id)
  SELECT n, (n + k * 350 + ((n + k) % 23 = 0)::int) % 2000, (n + ((n + k) % 29 = 0)::int) % ${tenants}
  FROM generate_series(0, 19999) n, generate_series(1, 3) k;
INSERT INTO comment (body, article_id, tenant_id, deleted)
  SELECT 'Comment ' || k, n, (n + ((n + k) % 31 = 0)::int) % ${tenants}, (n + k) % 7 = 0
  FROM generate_series(0, 19999) n, generate_series(1, n % 11) k;`;
