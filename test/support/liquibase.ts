import { execFile } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import type { TestDatabase } from './engines.js';
import { repositoryRoot } from './project.js';

const home = join(repositoryRoot, 'node_modules/liquibase/dist/liquibase');
const quickJvm = [
  '-XX:TieredStopAtLevel=1',
  '-XX:+UseSerialGC',
  '-Xshare:auto',
  '-Duser.timezone=UTC',
  '-Dfile.encoding=UTF-8',
];
// The open-source program alone, which has no analytics and looks for no update, with the schemas that it brings.
const libraries = ['liquibase-core', 'picocli', 'snakeyaml', 'opencsv', 'commons-io', 'commons-lang3', 'commons-text']
  .concat('commons-collections4', 'jaxb-api', 'postgresql', 'mariadb-java-client', 'h2', 'hsqldb')
  .map((name) => join(home, `internal/lib/${name}.jar`));
const program = ['-cp', libraries.join(delimiter), 'liquibase.integration.commandline.LiquibaseCommandLine'];
const settings = ['--show-banner=false', '--secure-parsing=true'];

/** Runs real Liquibase, which needs Java, and gives what it prints. */
export async function runLiquibase(cwd: string, url: string, command: string[], changelog: string): Promise<string> {
  // Liquibase brings no driver for MySQL. MariaDB's speaks to it, and reports the server as MySQL.
  const driver = url.startsWith('jdbc:mysql:') ? ['--driver=org.mariadb.jdbc.Driver'] : [];
  const target = [...driver, `--url=${url}`, `--changelog-file=${changelog}`];
  const args = [...quickJvm, ...program, ...settings, ...command, ...target];
  return (await promisify(execFile)('java', args, { cwd })).stdout;
}

export function jdbcUrl({ url, engine }: TestDatabase): string {
  const { host, pathname, username, password } = new URL(url);
  const place = `${host}${pathname}?user=${username}&password=${password}`;
  if (engine === 'mysql') return `jdbc:mysql://${place}&permitMysqlScheme&allowPublicKeyRetrieval=true`;
  return `jdbc:${engine === 'postgres' ? 'postgresql' : engine}://${place}`;
}
