import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { connect, type QueryEvent } from '../../src/runtime/index.js';
import { migratedClient } from '../support/client.js';
import { describeEngines } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';

const indexed = 'wires: [IDENTIFIABLE, TENANTABLE] unique_constraints: { column_list: ["tenant_id", "name"] }';
const name = field('string name = 1', 'length: 9');
const names = Array.from({ length: 300 }, (_, at) => ({ name: `n${at}` }));

describeEngines('rows that are found by keys and references', (engine) => {
  test("are looked up, and not searched for among all of their tenant's", async ({ skip }) => {
    skip(engine.name !== 'sqlite', 'only SQLite gathers no statistics by itself');
    const { raw, definition } = await migratedClient(engine, [
      entity('Post', indexed, dbTable('relations: { name: "labels" through: "Link" entity: "Label" }'), name),
      entity('Label', indexed, name, 'int32 uses = 2;'),
      entity(
        'Link',
        `${indexed} unique_constraints: { column_list: ["post", "label"] }`,
        name,
        'Post post = 2;',
        'Label label = 3;',
      ),
      entity('Reply', indexed, name, dbField('Post post = 2', 'inverse: "replies"')),
    ]);
    const sent: QueryEvent[] = [];
    const db = await connect(definition, raw.url, { onQuery: (event) => sent.push(event) });
    onTestFinished(() => db.close());
    const app = db.as({ tenant: 1 });
    await app.post.createMany(names);
    await app.label.createMany(names);
    const ids = names.map((_, at) => BigInt(at + 1));

    sent.length = 0;
    await app.reply.createMany(ids.map((postId) => ({ postId })));
    await app.label.upsertMany(
      names.map((row, uses) => ({ ...row, uses })),
      { on: ['name'] },
    );
    // Rows that give different fields are looked up first.
    await app.label.upsertMany(
      names.map((row, uses) => (uses % 2 ? { ...row, uses } : row)),
      { on: ['name'] },
    );
    await app.post.update(1, { labels: { set: ids }, replies: { set: ids } });
    await app.post.update(1, { labels: { set: ids.slice(200) }, replies: { set: ids.slice(200) } });
    const relations = { with: { labels: true, replies: { with: { post: true } } }, count: ['labels', 'replies'] };
    await app.post.get(1, relations);
    await app.post.find({ ...relations, where: { name: { in: names.map((row) => row.name) }, labels: { none: {} } } });

    const file = new Database(raw.url.replace(/^sqlite:(\/\/)?/, ''), { readonly: true });
    onTestFinished(() => void file.close());
    const steps = sent
      .filter(({ sql }) => /^(select|update|delete)/.test(sql))
      .flatMap(({ sql, parameters }) =>
        file.prepare<unknown[], { detail: string }>(`explain query plan ${sql}`).all(...parameters),
      )
      .map(({ detail }) => detail);
    expect(steps.length).toBeGreaterThan(20);
    expect(steps.filter((step) => /^SCAN (?!CONSTANT ROW)[A-Z]+\b|\(TENANT_ID=\?\)/.test(step))).toEqual([]);
  });
});
