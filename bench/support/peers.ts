import { join } from 'node:path';
import { drizzleSources } from '../schemas/drizzle.js';
import type { Table } from '../schemas/shape.js';
import { type Outcome, type RunOptions, repositoryRoot, type Workbench } from './workbench.js';

export const peerLinks = { node_modules: 'bench/node_modules' };

/** No peer may report on its use or look for updates. */
const silence = {
  CHECKPOINT_DISABLE: '1',
  PRISMA_HIDE_UPDATE_MESSAGE: '1',
  LIQUIBASE_ANALYTICS_ENABLED: 'false',
  DO_NOT_TRACK: '1',
};

export function drizzleProject(bench: Workbench, tables: readonly Table[]): string {
  return bench.folder(drizzleSources(tables), peerLinks);
}

export function drizzleKit(bench: Workbench, cwd: string, args: string[], options?: RunOptions): Promise<Outcome> {
  const command = ['node_modules/drizzle-kit/bin.cjs', ...args, '--dialect', 'postgresql', '--schema', 'schema.ts'];
  return bench.run(cwd, [process.execPath, ...command], { ...options, env: silence });
}

export function prisma(bench: Workbench, cwd: string, url: string, args: string[]): Promise<Outcome> {
  const command = [process.execPath, 'node_modules/prisma/build/index.js', ...args];
  return bench.run(cwd, command, { env: { ...silence, DATABASE_URL: url } });
}

export function liquibaseUpdate(bench: Workbench, cwd: string, url: string): Promise<Outcome> {
  const launcher = join(repositoryRoot, 'node_modules/liquibase/dist/liquibase/liquibase');
  const command = ['bash', launcher, 'update', '--changelog-file=changelog.yaml', ...jdbcFlags(url)];
  return bench.run(cwd, command, { env: silence });
}

function jdbcFlags(url: string): string[] {
  const { protocol, host, pathname, username } = new URL(url);
  if (protocol === 'postgres:') return [`--url=jdbc:postgresql://${host}${pathname}`, `--username=${username}`];
  // Liquibase brings no driver for MySQL. MariaDB's speaks to it, and reports the server as MySQL.
  const place = `jdbc:mysql://${host}${pathname}?permitMysqlScheme&allowPublicKeyRetrieval=true`;
  return [`--url=${place}`, `--username=${username}`, '--driver=org.mariadb.jdbc.Driver'];
}
