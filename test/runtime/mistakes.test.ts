import { describe, expect, test } from 'vitest';
import { sqlite } from '../support/engines.js';
import { untyped, useStoreDatabase } from './store.js';

describe('a call that is written as for another client is told what this one takes', () => {
  const store = useStoreDatabase(sqlite)();
  const app = () => store.db.as({ tenant: 1 });

  test.each<[object, RegExp]>([
    [{ with: { comment: true } }, /comment is not a relation, unlike .*\bcomments\b/],
    [{ count: ['tag'] }, /tag is not a relation, unlike .*\btags\b/],
    [{ select: { title: true } }, /select must be an array of field names/],
    [{ select: ['title', 'author'] }, /author is a relation, which goes in with/],
    [{ orderBy: { author: { name: 'asc' } } }, /author is a relation/],
    [{ where: { title: { equals: 'a' } } }, /title has the unknown operator equals; use .*\beq\b/],
    [{ where: { OR: [{ title: 'a' }] } }, /OR is not a stored field; to combine filters, write or/],
    [{ where: { author: { is: { name: 'a' } } } }, /a relation to one row takes its filter directly/],
    [{ where: { author: { some: {} } } }, /a relation to one row takes its filter directly/],
    [{ where: { some: {} } }, /some is not a stored field$/],
  ])('find(%j)', async (options, message) => {
    await expect(untyped(app().article, 'find', options)).rejects.toThrow(message);
  });

  test('a key of one field, in an object', async () => {
    const message = 'article: id is the whole key, so give its value and not an object';
    await expect(untyped(app().article, 'get', { where: { id: 1 } })).rejects.toThrow(message);
    await expect(untyped(app().article, 'delete', { id: 1 })).rejects.toThrow(message);
  });

  test('an upsert on fields that are not unique', async () => {
    const upsert = (on: unknown) => untyped(app().product, 'upsertMany', [{ title: 'Lamp' }], { on });
    await expect(upsert(['title'])).rejects.toThrow(/on must list the fields of a unique key: \[id] or .*sku]/);
    await expect(upsert('sku')).rejects.toThrow('on must be an array');
  });

  test('a list of queries as a transaction', async () => {
    await expect(untyped(app(), '$transaction', [])).rejects.toThrow('$transaction takes a function');
  });
});
