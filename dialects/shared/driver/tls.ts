import { readFileSync } from 'node:fs';
import type { SecureContextOptions, SecureVersion } from 'node:tls';
import { messageOf, UsageError } from '../../../src/errors.js';
import type { ServerUrl, UrlParameters } from './server-url.js';

/** With libpq's meanings: `allow` tries plain text first, `prefer` tries TLS first, and `require` verifies nothing. */
export type TlsMode = 'disable' | 'allow' | 'prefer' | 'require' | 'verify-ca' | 'verify-full';

export interface Tls {
  readonly mode: TlsMode;
  readonly files: Partial<Record<'ca' | 'cert' | 'key' | 'crl' | 'pfx', string>>;
  readonly context: Pick<SecureContextOptions, 'passphrase' | 'minVersion' | 'maxVersion'>;
}

/** An engine's own way to ask for TLS. */
interface TlsRequest {
  readonly mode: TlsMode | undefined;
  /** The mode for a URL that names a CA's certificate and no mode. */
  readonly withCa: TlsMode;
  /** The mode for a URL that names a client certificate or a version of TLS, and no mode. */
  readonly withOptions: TlsMode;
  /** The mode for a URL that says nothing of TLS. */
  readonly byDefault: () => TlsMode;
}

const versions: Readonly<Record<string, SecureVersion>> = {
  TLSv1: 'TLSv1',
  'TLSv1.1': 'TLSv1.1',
  'TLSv1.2': 'TLSv1.2',
  'TLSv1.3': 'TLSv1.3',
};

/** Takes the parameters that the engines have in common, in libpq's, MySQL's and Prisma's spellings. */
export function readTls(parameters: UrlParameters, request: TlsRequest): Tls {
  const root = parameters.take('sslrootcert', 'ssl-ca', 'serverSslCert');
  const [cert, key] = [parameters.take('sslcert'), parameters.take('sslkey')];
  // To Prisma, `sslcert` is the CA's certificate. A client's is of no use without its key.
  const certIsCa = key === undefined && root === undefined;
  const ca = certIsCa ? cert : root;
  const files = {
    ca: ca === 'system' ? undefined : ca,
    cert: certIsCa ? undefined : cert,
    key,
    crl: parameters.take('sslcrl'),
    pfx: parameters.take('sslidentity'),
  };
  const listed = parameters
    .take('tls-version', 'tlsVersions', 'enabledTLSProtocols')
    ?.split(/\s*,\s*/)
    .sort();
  if (listed?.some((version) => !Object.hasOwn(versions, version))) {
    throw new UsageError('the URL lists a version of TLS that hope-db does not know', {
      hint: 'write TLSv1.2,TLSv1.3',
    });
  }
  const context = {
    passphrase: parameters.take('sslpassword'),
    minVersion: parameters.choice(['ssl_min_protocol_version'], versions) ?? versions[listed?.[0] ?? ''],
    maxVersion: parameters.choice(['ssl_max_protocol_version'], versions) ?? versions[listed?.at(-1) ?? ''],
  };

  const isStrict = parameters.choice(['sslaccept'], { strict: true, accept_invalid_certs: false });
  const needsVerifying = isStrict || ca === 'system';
  if (request.mode === 'disable' && needsVerifying) throw contradiction();
  const implied = ca ? request.withCa : Object.values({ ...files, ...context }).some(Boolean) && request.withOptions;
  let mode = request.mode ?? (isStrict === false ? 'require' : implied || request.byDefault());
  // Anyone can get a certificate from a public CA, so with those only the name proves anything.
  if (needsVerifying || (mode === 'verify-ca' && !files.ca)) mode = 'verify-full';
  else if (files.ca && isStrict !== false && ['allow', 'prefer', 'require'].includes(mode)) mode = 'verify-ca';
  if (files.crl && mode !== 'disable' && !verifies(mode)) throw contradiction();
  return { mode, files, context };
}

export function contradiction(): UsageError {
  return new UsageError("the URL's parameters for TLS contradict each other", { hint: 'keep the one that you mean' });
}

export function verifies(mode: TlsMode): boolean {
  return mode === 'verify-ca' || mode === 'verify-full';
}

/** Reads the files, and leaves out what the URL did not set. */
export function secureContextOptions({ files, context }: Tls): SecureContextOptions {
  const contents = Object.entries(files).map(([option, path]) => [option, path && readFileSync(path)]);
  return Object.fromEntries([...contents, ...Object.entries(context)].filter(([, value]) => value !== undefined));
}

/** An engine's parameters, as a hint spells them. */
export interface TlsWords {
  readonly verifyFull: string;
  readonly verifyCa: string;
  readonly unverified: string;
  readonly disable: string;
  readonly ca: string;
}

const modeNames = /^(ssl|tls|sslmode|sslaccept|usessl|requiressl|verifyservercertificate|uselibpqcompat)$/;
const tlsNames = /ssl|tls|cert|uselibpqcompat/;

/** What to do about a server without TLS, or a certificate that failed. mysql2 overwrites Node's codes for those. */
export function tlsHint(url: ServerUrl, { files }: Tls, error: unknown, words: TlsWords): string | undefined {
  const message = messageOf(error);
  if (/does not support (SSL|secure) connection/.test(message)) {
    const plain = url.amended(words.disable, /ssl|tls|cert|channelbinding/);
    return `turn on TLS in the server, or connect in plain text with ${plain}`;
  }
  if (/does not match certificate's altnames/.test(message)) {
    const other = files.ca ? `, or check only its CA with ${url.amended(words.verifyCa, modeNames)}` : '';
    return `connect by a name that the certificate has${other}`;
  }
  if (/self.signed certificate|unable to (verify the first|get (local )?issuer) certificate/.test(message)) {
    const trusting = url.amended(
      `${words.verifyFull}&${words.ca}=FILE`,
      new RegExp(`${modeNames.source}|^ssl(rootcert|ca)$`),
    );
    const unverified = url.amended(words.unverified, tlsNames);
    return `name the certificate of the server's CA with ${trusting} or encrypt without verifying with ${unverified}`;
  }
  return undefined;
}
