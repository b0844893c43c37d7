import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { item, release } from '../migrate/support.js';
import type { Row } from '../support/clients.js';
import type { Project } from '../support/project.js';
import { unprivileged } from '../support/servers.js';

/** Gives the project one entity, its changelog and its generated client. */
export async function prepare(project: Project): Promise<Project> {
  await release(project, 'init', item());
  await project.ok('generate', '--out', 'out');
  return project;
}

export async function connectClient(project: Project, url: string) {
  return (await import(join(project.cwd, 'out/index.ts'))).connect(url);
}

/** The rows of a query from each of two connections of the generated client's pool. */
export async function askClient(project: Project, url: string, query: string): Promise<Row[]> {
  const db = await connectClient(project, url);
  try {
    const answers = await Promise.all([1, 2].map(() => sql.raw<Row>(query).execute(db.$kysely)));
    return answers.flatMap(({ rows }) => rows);
  } finally {
    await db.close();
  }
}

/**
 * Makes the CAs `ca` and `stranger`, and from the first the certificates `right` (for 127.0.0.1), `misnamed` (for
 * localhost) and `client`. Each is NAME.pem with NAME.key, and `locked.key` is the client's under a passphrase.
 */
export function makeCertificates(folder: string) {
  const openssl = (line: string) => execFileSync('openssl', line.split(' '), { cwd: folder, stdio: 'pipe' });
  const make = (name: string, rest = '') =>
    openssl(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem${rest}`,
    );
  const signed = ' -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE';
  make('ca');
  make('stranger');
  make('right', `${signed} -addext subjectAltName=IP:127.0.0.1`);
  make('misnamed', `${signed} -addext subjectAltName=DNS:localhost`);
  make('client', signed);
  openssl('pkey -in client.key -aes256 -passout pass:sesame -out locked.key');
  openssl('pkcs12 -export -in client.pem -inkey client.key -passout pass:sesame -out client.p12');
  chmodSync(folder, 0o755);

  /** Puts a certificate where the server reads it: server.pem and server.key. */
  function serve(name: string): void {
    for (const kind of ['pem', 'key']) copyFileSync(join(folder, `${name}.${kind}`), join(folder, `server.${kind}`));
    if (unprivileged.uid) chownSync(join(folder, 'server.key'), unprivileged.uid, unprivileged.gid);
  }
  serve('right');
  return { serve };
}
