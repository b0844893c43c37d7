import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { openClient } from './clients.js';
import type { TestDatabase } from './engines.js';
import { createProject } from './project.js';
import { findProgram, freePort, unprivileged } from './servers.js';

/** Starts PgBouncer before a database until the running test ends, and gives its URL. With `*` as the `name`, every name leads to that database. */
export async function startPooler(db: TestDatabase, mode: string, size: number, name = db.name): Promise<string> {
  const [server, port] = [new URL(db.url), await freePort()];
  const password = server.password && `password=${server.password}`;
  const { cwd } = createProject({
    'pgbouncer.ini': `[databases]
${name} = dbname=${db.name} host=${server.hostname} port=${server.port || 5432} user=${server.username} ${password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = ${mode}
default_pool_size = ${size}
server_round_robin = 1
`,
  });
  chmodSync(cwd, 0o755);
  const child = spawn(findProgram('pgbouncer') ?? '', [join(cwd, 'pgbouncer.ini')], {
    ...unprivileged,
    stdio: 'ignore',
  });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await once(child, 'exit');
  });
  const url = `postgres://${server.username}@127.0.0.1:${port}/${db.name}`;
  await vi.waitFor(async () => (await openClient(url)).close(), 60_000);
  return url;
}
