import { HopeDbError } from '../../errors.js';
import type { SqlObject } from '../../model/schema.js';
import { fileNameOf } from '../../model/sql-object.js';
import type { ObjectChange } from '../change.js';

/** The objects after a change, in the order of their files. Throws if it was written for other objects. */
export function editObjects(objects: readonly SqlObject[], change: ObjectChange): readonly SqlObject[] {
  if (change.kind === 'createObject') return withObject(objects, change.object);
  if (change.kind === 'dropObject') return withoutObject(objects, change.object);
  return withObject(withoutObject(objects, change.from), change.to);
}

function withObject(objects: readonly SqlObject[], object: SqlObject): SqlObject[] {
  const file = fileNameOf(object);
  const next = objects.findIndex((other) => fileNameOf(other) >= file);
  const follower = objects[next];
  if (follower && fileNameOf(follower) === file) throw new HopeDbError(`there is already a SQL file ${file}`);
  return objects.toSpliced(follower ? next : objects.length, 0, object);
}

function withoutObject(objects: readonly SqlObject[], expected: SqlObject): SqlObject[] {
  const file = fileNameOf(expected);
  const object = objects.find((other) => fileNameOf(other) === file);
  if (!object) throw new HopeDbError(`there is no SQL file ${file}`);
  if (object.sql !== expected.sql)
    throw new HopeDbError(`the SQL file ${file} has another text than the change expects`);
  return objects.filter((other) => other !== object);
}
