import { expect, test } from 'vitest';
import { clientDefinition } from '../../src/codegen/definition.js';
import { dbField } from '../support/proto.js';
import { dbEntity, errorsOf, modelOf } from './support.js';

/** Each entity's relations, as `name: target`, with [] after a to-many. */
function relationsOf(...entities: string[]) {
  const definitions = Object.entries(clientDefinition(modelOf(entities)).entities);
  return Object.fromEntries(
    definitions.map(([entity, { relations = {} }]) => [
      entity,
      Object.entries(relations)
        .map(([name, { to, many }]) => `${name}: ${to}${many ? '[]' : ''}`)
        .sort(),
    ]),
  );
}

const user = dbEntity('User', '', 'string name = 1;');

test('a reference or a foreign key is named after its field, and its inverse after its repository', () => {
  const note = dbEntity('Note', 'foreign_keys: { fields: "owner_id" entity: "User" }', 'int64 owner_id = 1;');
  expect(relationsOf(user, note, dbEntity('Post', '', 'User main_author = 1;'))).toEqual({
    note: ['owner: user'],
    post: ['mainAuthor: user'],
    user: ['note: note[]', 'post: post[]'],
  });
});

test('inverse names the way back, and a derived name gives way to it and to fields', () => {
  const note = dbEntity('Note', 'foreign_keys: { fields: "owner" entity: "User" }', 'int64 owner = 1;');
  const post = dbEntity('Post', '', dbField('User author = 1', 'inverse: "note"'));
  expect(relationsOf(user, note, post)).toMatchObject({
    note: ['ownerUser: user'],
    user: ['note: post[]', 'noteByOwner: note[]'],
  });
});

test('several references to one entity are all qualified', () => {
  const post = dbEntity('Post', '', 'User author = 1; User editor = 2;');
  expect(relationsOf(user, post).user).toEqual(['postByAuthor: post[]', 'postByEditor: post[]']);
});

const follow = dbEntity('Follow', '', 'User follower = 1; User followed = 2;');
const related = (keys: string, ...fields: string[]) => dbEntity('User', `relations: { ${keys} }`, ...fields);
const fans = 'name: "fans" through: "Follow" entity: "User"';

test.each(['from: "followed"', 'to: "follower"', 'from: "followed_id" to: "follower"'])('%s picks both ends', (end) => {
  const { relations } = clientDefinition(modelOf([related(`${fans} ${end}`), follow])).entities.user;
  expect(relations.fans.through).toEqual({ entity: 'follow', fields: ['followedId'], toFields: ['followerId'] });
});

test('relations and hidden fields change no table', () => {
  const schemaOf = (owner: string, options: string) =>
    modelOf([owner, follow, dbEntity('Post', '', dbField('User author = 1', options))]).schema;
  expect(schemaOf(related(`${fans} to: "follower"`), 'inverse: "posts" hidden: true')).toEqual(
    schemaOf(dbEntity('User', ''), ''),
  );
});

const post = (options: string, declaration = 'User author = 1') => dbEntity('Post', '', dbField(declaration, options));

test.each<[string[], RegExp]>([
  [[related('name: "fans" entity: "User"')], /needs a name, an entity, and an entity to go through/],
  [[related('name: "fans" through: "Folow" entity: "User"')], /unknown entity "Folow".*"Follow"/],
  [[related(fans)], /Follow has several references to User.*from: "follower" or from: "followed"/],
  [[related(`${fans} from: "fan"`)], /Follow has no reference "fan" to User/],
  [[related('name: "fans" through: "Post" entity: "User"'), post('')], /Post has no second reference to User/],
  [[related(`${fans} to: "follower"`, 'int32 fans = 1;')], /User has a field of that name/],
  [[related(`${fans} to: "follower"`), post('inverse: "fans"')], /User has a relation of that name/],
  [[user, post('inverse: "or"')], /the client uses that word/],
  [[user, post('inverse: "$count"')], /starts with a letter/],
  [[user, post('inverse: "posts"', 'int64 author = 1')], /in no reference or foreign key/],
  [[user, dbEntity('Post', '', dbField('string code = 1', 'hidden: true', 'id: true'))], /hidden, since it is a key/],
  [[user, dbEntity('Post', '', dbField('User author = 1', 'inverse: "posts"', 'transient: true'))], /no column/],
])('a mistake is refused at its place (%#)', (entities, message) => {
  const errors = errorsOf(() => modelOf([...entities, follow]));
  expect(errors.map((error) => `${error.message}: ${error.hint}`)).toEqual([expect.stringMatching(message)]);
  expect(errors[0].place?.line).toBeGreaterThan(0);
});
