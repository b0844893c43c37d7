import type { EngineName } from '../support/clients.js';

/** A project as the chain test sees it. Each thing has a `uid` that outlives every rename. */
export interface World extends Server {
  tenantType: 'LONG' | 'INTEGER' | 'STRING';
  entities: Entity[];
}

/** A world holds only what its server can build. */
export interface Server {
  engine: EngineName;
  hasVirtualColumns: boolean;
}

export interface Entity {
  uid: number;
  message: string;
  table: string;
  inOtherSchema: boolean;
  comment: string;
  /** The type of ID. `wire` is that of IDENTIFIABLE, and the others are declared. The last two hold UUIDs. */
  key: 'wire' | 'int32' | 'uint32' | 'int64' | 'string' | 'uuid' | 'uuidText';
  /** The column PART, which makes the key composite unless it stands `beside` it. */
  part?: 'first' | 'last' | 'beside';
  keyName: string;
  collated: boolean;
  wires: ('AUDITABLE' | 'DELETABLE' | 'TENANTABLE' | 'VERSIONABLE')[];
  fields: Field[];
  indexes: Index[];
  checks: Check[];
  foreignKeys: ForeignKey[];
  views: View[];
  files: SqlFile[];
}

export interface Field {
  uid: number;
  name: string;
  number: number;
  column: string;
  comment: string;
  type: Type;
  nullable: boolean;
  unique: boolean;
  default: Value;
  /** The default is written as an expression. */
  defaultInSql: boolean;
  collated: boolean;
  /** A number is its input plus `plus`, and text is its input in lower case. */
  computed?: { input: number; plus: number; virtual: boolean };
  /** Counts for a reference only. */
  link: Link;
  secondary: '' | 'EXTRA' | 'MORE';
}

export type Type =
  | Item
  | { kind: 'decimal'; precision: number; scale: number }
  | { kind: 'boolean' | 'date' | 'uuid' }
  | { kind: 'timestamp'; places?: number }
  | { kind: 'enum'; storage: 'name' | 'code' | 'native'; choice: Choice }
  /** Without `array` it is JSON, which has no limits on its items. */
  | { kind: 'list'; array: boolean; item: Item }
  | { kind: 'reference'; target: number };

export type Item =
  | { kind: 'integer'; name: 'SMALLINT' | 'INTEGER' | 'BIGINT'; unsigned?: boolean }
  | { kind: 'text'; length: number | undefined };

/** An enum. The fields that have it share one object. */
export interface Choice {
  uid: number;
  nativeName: string;
  members: Member[];
}

export interface Member {
  uid: number;
  name: string;
  number: number;
  code: number;
  label: string;
}

/** Dates and timestamps are ISO strings, a list is JSON, an enum is its member's uid, and a reference is the row's id. */
export type Value = string | number | boolean | null;

export type Condition =
  | { kind: 'filled' | 'ordered'; fields: number[] }
  | { kind: 'above'; fields: [number]; bound: number; throughFunction: boolean }
  | { kind: 'differs'; fields: [number]; value: Value };

export interface Check {
  name: string;
  condition: Condition;
  /** Its `dbms` leaves this engine out. */
  elsewhere: boolean;
}

export interface Index {
  name: string;
  unique: boolean;
  fields: number[];
  /** Makes it an index of `hope.db.table`. `expression` and `prefix` shape the first key, and `include` the last. */
  shape?: 'plain' | 'descending' | 'expression' | 'prefix' | 'include' | 'method';
  where?: Condition;
}

export type Action = 'NO_ACTION' | 'RESTRICT' | 'CASCADE' | 'SET_NULL';

export interface Link {
  name: string;
  onDelete: Action;
  onUpdate: Action;
  deferred: boolean;
}

/** From a plain field to a unique one. */
export interface ForeignKey extends Link {
  field: number;
  target: number;
  references: number;
}

export interface View {
  uid: number;
  includes: number[];
  join?: { through: number; type: 'INNER' | 'LEFT' | 'RIGHT' | 'FULL'; includes: number[] };
  aggregate?: { type: 'COUNT' | 'SUM' | 'AVG' | 'MIN' | 'MAX' | 'COUNT_DISTINCT'; field: number };
}

/** `views` is a view with another on top of it. */
export interface SqlFile {
  name: string;
  kind: 'view' | 'views' | 'trigger';
  fields: number[];
}

export function byUid<Thing extends { uid: number }>(things: Thing[], uid: number): Thing {
  const thing = things.find((candidate) => candidate.uid === uid);
  if (!thing) throw new Error(`nothing has uid ${uid}`);
  return thing;
}

export function targetOf(world: World, owner: Entity, through: number): Entity {
  const { type } = byUid(owner.fields, through);
  return byUid(world.entities, type.kind === 'reference' ? type.target : -1);
}

export function tableOf(owner: Entity, { secondary }: Pick<Field, 'secondary'>): string {
  return secondary ? `${secondary}_${owner.uid}` : owner.table;
}

export const isMysql = ({ engine }: Server) => engine === 'mysql' || engine === 'mariadb';
export const isComposite = ({ part }: Entity) => part === 'first' || part === 'last';
export const hasUuids = ({ key }: Entity) => key === 'uuid' || key === 'uuidText';
export const isNumeric = ({ type }: Field) => type.kind === 'integer' || type.kind === 'decimal';
export const isText = ({ type }: Field) => type.kind === 'text';
export const isCollated = (owner: Entity, field: Field) => isText(field) && (field.collated || owner.collated);

export function storedMember(type: Type & { kind: 'enum' }, uid: Value): string | number {
  const { code, label, name } = byUid(type.choice.members, Number(uid));
  return type.storage === 'code' ? code : label || name;
}
