import type { DialectName } from './api/dialect.js';

const everywhere = `all and as case check collate create default distinct else except foreign from group having in intersect
  into is join limit not null on or order primary references select table then to union unique using when where`;

const postgres = `analyse analyze any array asc asymmetric authorization binary both cast collation column concurrently
  constraint cross current_catalog current_date current_role current_schema current_time current_timestamp current_user
  deferrable desc do end false fetch for freeze full grant ilike initially inner isnull lateral leading left like
  localtime localtimestamp natural notnull offset only outer overlaps placing returning right session_user similar some
  symmetric system_user tablesample trailing true user variadic verbose window with`;

const mysqlFamily = `accessible add alter analyze asc asensitive before between bigint binary blob both by call cascade
  change char character column condition constraint continue convert cross current_date current_time current_timestamp
  current_user cursor databases day_hour day_microsecond day_minute day_second dec decimal declare delayed delete desc
  describe deterministic distinctrow div double drop dual each elseif enclosed escaped exists exit explain false fetch
  float float4 float8 for force fulltext grant high_priority hour_microsecond hour_minute hour_second if ignore index
  infile inner inout insensitive insert int int1 int2 int3 int4 int8 integer interval iterate key keys kill leading
  leave left like linear lines load localtime localtimestamp lock long longblob longtext loop low_priority
  master_ssl_verify_server_cert match maxvalue mediumblob mediumint mediumtext middleint minute_microsecond
  minute_second mod modifies natural no_write_to_binlog numeric optimize optionally out outer outfile over partition
  precision procedure purge range read read_write reads real recursive regexp release rename repeat replace require
  resignal restrict return revoke right rlike row_number rows schemas second_microsecond sensitive separator set show
  signal smallint spatial specific sql sql_big_result sql_calc_found_rows sql_small_result sqlexception sqlstate
  sqlwarning ssl starting straight_join terminated tinyblob tinyint tinytext trailing trigger true undo unlock unsigned
  update usage use utc_date utc_time utc_timestamp values varbinary varchar varcharacter varying while with write xor
  year_month zerofill`;

const mysql = `cube cume_dist database dense_rank empty first_value function generated get grouping groups io_after_gtids
  io_before_gtids json_table lag last_value lateral lead master_bind nth_value ntile of optimizer_costs option
  percent_rank rank row schema stored system virtual window external library manual parallel qualify tablesample`;

const mariadb = `current_role delete_domain_id do_domain_ids ignore_domain_ids master_demote_to_replica
  master_demote_to_slave offset page_checksum parse_vcol_expr portion ref_system_id returning stats_auto_recalc
  stats_persistent stats_sample_pages sql_after_gtids sql_before_gtids vector`;

const sqlite = `add alter autoincrement between commit constraint deferrable delete drop escape exists index insert
  isnull nothing notnull returning set transaction update values`;

function words(...lists: string[]): ReadonlySet<string> {
  return new Set([everywhere, ...lists].join(' ').split(/\s+/));
}

/** In lower case, the words that some supported version of each engine takes as a name only in quotes. */
export const reservedWords: Readonly<Record<DialectName, ReadonlySet<string>>> = {
  postgres: words(postgres),
  mysql: words(mysqlFamily, mysql),
  mariadb: words(mysqlFamily, mariadb),
  sqlite: words(sqlite),
};
