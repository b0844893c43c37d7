export const identityTypes = ['LONG', 'INTEGER', 'STRING', 'UUID'] as const;
export const nameFormats = ['DEFAULT', 'SNAKE', 'CAMEL'] as const;
export const nameCases = ['DEFAULT', 'UPPER', 'LOWER', 'CAPITALIZE'] as const;

export type IdentityType = (typeof identityTypes)[number];

/** What shapes a schema besides the protos: the `persistence` object of hope-wire.json, and settings of ours. */
export interface ModelSettings {
  /** The type of the columns that say who created, updated or deleted a row. */
  readonly identifyType: IdentityType;
  readonly tenantType: IdentityType;
  readonly format: (typeof nameFormats)[number];
  readonly upper: (typeof nameCases)[number];
  /** A soft-deleted row does not reserve its unique values. */
  readonly uniqueAmongLive: boolean;
  /** The database itself confines a session to one tenant's rows, where it can. */
  readonly rowLevelSecurity: boolean;
  /** Keys hold the tenant, and Citus shards tenant tables by it. */
  readonly distribute: boolean;
  /** For the text of every table that names none. */
  readonly collation?: string;
}

export const collationHint = 'write the name alone, without quotes, such as utf8mb4_general_ci or en-US-x-icu';

export function isCollationName(name: string): boolean {
  return /^[\p{L}\p{N}_][\p{L}\p{N}_.@=-]*$/u.test(name);
}

export const defaultSettings: ModelSettings = {
  identifyType: 'LONG',
  tenantType: 'LONG',
  format: 'DEFAULT',
  upper: 'DEFAULT',
  uniqueAmongLive: false,
  rowLevelSecurity: false,
  distribute: false,
};
