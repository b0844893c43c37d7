import mysql, { type RowDataPacket } from 'mysql2/promise';
import { batches, type Driver, insert, names, select, updatedNames, type Write } from './driver.js';

const onDuplicate = `AS given ON DUPLICATE KEY UPDATE ${updatedNames.map((name) => `${name} = given.${name}`)}`;

export function mysqlDriver(url: string): Driver {
  // hope-db uses TLS where the server offers it, and mysql2 only when it is told to.
  const ssl = { rejectUnauthorized: false };
  const pool = mysql.createPool({ uri: url, ssl, timezone: 'Z', supportBigNumbers: true });
  const read = async (sql: string, id: number) => (await pool.execute<RowDataPacket[]>(sql, [id]))[0];
  function writing(sql: string): Write {
    return async (rows) => {
      const connection = await pool.getConnection();
      try {
        await connection.beginTransaction();
        for (const batch of batches(rows))
          await connection.query(sql, [batch.map((row) => names.map((name) => row[name]))]);
        await connection.commit();
      } finally {
        connection.release();
      }
    };
  }

  return {
    name: 'mysql2',
    get: async (id) => (await read(`${select} WHERE id = ?`, id))[0],
    find: (id) => read(`${select} WHERE id > ? ORDER BY id LIMIT 100`, id),
    inserts: { mysql2: writing(`${insert} VALUES ?`) },
    upserts: { mysql2: writing(`${insert} VALUES ? ${onDuplicate}`) },
    empty: () => pool.query('TRUNCATE T0'),
    settle: () => pool.query('ANALYZE TABLE T0'),
    close: () => pool.end(),
  };
}
