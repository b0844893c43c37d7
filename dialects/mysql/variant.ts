/** Where MySQL and MariaDB differ. */
export interface Flavor {
  readonly name: 'mysql' | 'mariadb';
  readonly title: string;
  /** Binary and without padding, so that text is equal exactly when it is on the other engines. */
  readonly collation: string;
  readonly hasSequences: boolean;
  readonly maxScale: number;
  readonly maxKeyColumns: number;
  /** What InnoDB counts against a page for a value that it may store elsewhere. */
  readonly offPageBytes: number;
}

export const mysqlFlavor: Flavor = {
  name: 'mysql',
  title: 'MySQL',
  collation: 'utf8mb4_0900_bin',
  hasSequences: false,
  maxScale: 30,
  maxKeyColumns: 16,
  offPageBytes: 41,
};

export const mariadbFlavor: Flavor = {
  name: 'mariadb',
  title: 'MariaDB',
  collation: 'utf8mb4_nopad_bin',
  hasSequences: true,
  maxScale: 38,
  maxKeyColumns: 32,
  offPageBytes: 21,
};
