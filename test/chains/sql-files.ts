import { sameNumber } from './expressions.js';
import { byUid, type Entity, isMysql, type SqlFile, tableOf, type World } from './world.js';

/** The texts of the world's SQL files, by file name. Each names tables and columns as they now are. */
export function sqlFiles(world: World, otherSchema: string): [string, string][] {
  const texts = world.entities.flatMap((owner) =>
    owner.files.flatMap((file) => textsOf(world, owner, file, otherSchema)),
  );
  const conditions = world.entities.flatMap(({ checks, indexes }) => [
    ...checks.map(({ condition }) => condition),
    ...indexes.flatMap(({ where }) => where ?? []),
  ]);
  if (conditions.some((condition) => condition.kind === 'above' && condition.throughFunction)) {
    const body = "RETURNS numeric LANGUAGE sql IMMUTABLE AS 'SELECT $1'";
    texts.push([sameNumber, `CREATE FUNCTION ${sameNumber}(numeric) ${body}`]);
  }
  return texts.map(([name, sql]) => [`${name}.${world.engine}.sql`, sql]);
}

/** The views that a file makes. All have the same rows. */
export function viewsOf({ name, kind }: SqlFile): string[] {
  return { view: [name], views: [name, `${name}_top`], trigger: [] }[kind];
}

function textsOf(world: World, owner: Entity, file: SqlFile, otherSchema: string): [string, string][] {
  const quote = (name: string) => {
    if (isMysql(world)) return `\`${name}\``;
    return `"${world.engine === 'postgres' && !/\p{Ll}/u.test(name) ? name.toLowerCase() : name}"`;
  };
  const { name } = file;
  const fields = file.fields.map((uid) => byUid(owner.fields, uid));
  const schema = owner.inOtherSchema && world.engine !== 'sqlite' ? `${otherSchema}.` : '';
  const table = schema + quote(tableOf(owner, fields[0] ?? { secondary: '' }));

  if (file.kind !== 'trigger') {
    const selected = fields.map(({ column }, position) => `t.${quote(column)} AS c${position}`).join(', ');
    return viewsOf(file).map((view) => [
      view,
      `CREATE VIEW ${view} AS SELECT ${view === name ? `${selected} FROM ${table} t` : `* FROM ${name}`}`,
    ]);
  }
  const isEmpty = fields.map(({ column }) => `NEW.${quote(column)} IS NULL`).join(' AND ');
  const event = `AFTER UPDATE ON ${table} FOR EACH ROW`;
  if (isMysql(world)) return [[name, `CREATE TRIGGER ${schema}${name} ${event} SET @empty = (${isEmpty})`]];
  if (world.engine === 'sqlite') return [[name, `CREATE TRIGGER ${name} ${event} BEGIN SELECT ${isEmpty}; END`]];
  return [
    [name, `CREATE TRIGGER ${name} ${event} WHEN (${isEmpty}) EXECUTE FUNCTION ${name}_run()`],
    [`${name}_run`, `CREATE FUNCTION ${name}_run() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$`],
  ];
}
