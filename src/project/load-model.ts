import { hash } from 'node:crypto';
import { sep } from 'node:path';
import { type Diagnostic, HopeDbError } from '../errors.js';
import type { Declared, Model } from '../model/entity.js';
import { resolveModel } from '../model/resolve.js';
import type { ProtoFile } from '../proto/declarations.js';
import { parseProto } from '../proto/parse.js';
import { type Config, configFileName } from './config.js';
import { decodeText } from './decode.js';
import { withExcerpts } from './excerpts.js';
import { checkSize, diskFiles, displayPath, type Files } from './files.js';
import { withSqlFiles } from './sql-files.js';

export const maxTables = 50_000;

/** Definitions that only protoc and editors need. They are built into hope-db, so the files are skipped. */
const builtInFolders = [
  `${sep}apihug${sep}protobuf${sep}`,
  `${sep}hope${sep}db${sep}options.proto`,
  `${sep}google${sep}protobuf${sep}`,
  `${sep}google${sep}type${sep}date.proto`,
];

/** A proto file that has been read. It is hashed and parsed at most once, and only if that is asked for. */
export interface ProtoSource {
  /** As messages show it. */
  readonly file: string;
  readonly size: number;
  hash(): string;
  parse(): ProtoFile;
}

/** Reads and resolves a project's protos and SQL files. Errors, thrown all at once, and warnings come with their lines of source. */
export function loadModel(config: Config, files: Files = diskFiles): Model {
  const protos = readProtos(config, files);
  try {
    return completeModel<Model>(resolveModel(protos, config.settings), config, files);
  } catch (error) {
    throw error instanceof HopeDbError ? new HopeDbError(withExcerpts(error.diagnostics, config, files)) : error;
  }
}

/** Adds the SQL files, and each warning's line of source. */
export function completeModel<Resolved extends Declared>(model: Resolved, config: Config, files: Files): Resolved {
  return { ...withSqlFiles(model, config, files), warnings: withExcerpts(model.warnings, config, files) };
}

/** The declarations of every file under the proto roots, in order of path. Throws the errors of all files at once. */
export function readProtos(config: Config, files: Files): ProtoFile[] {
  const protos: ProtoFile[] = [];
  const errors: Diagnostic[] = [];
  let tables = 0;
  for (const path of listProtos(config, files)) {
    try {
      const proto = readSource(path, config, files).parse();
      protos.push(proto);
      tables += proto.messages.filter((message) => message.table).length;
    } catch (error) {
      if (!(error instanceof HopeDbError)) throw error;
      errors.push(...error.diagnostics);
    }
    if (tables > maxTables) throw new HopeDbError('the protos declare more than the limit of 50,000 tables');
  }
  if (errors.length > 0) throw new HopeDbError(withExcerpts(errors, config, files));
  return protos;
}

/** Every file under the proto roots, in order of path. */
export function protoSources(config: Config, files: Files): ProtoSource[] {
  return listProtos(config, files).map((path) => readSource(path, config, files));
}

function readSource(path: string, { cwd, encoding }: Config, files: Files): ProtoSource {
  const file = displayPath(cwd, path);
  const bytes = files.read(path);
  if (!bytes) throw new HopeDbError(`${file} is a link that leads to no file`);
  checkSize(file, bytes.length);
  let digest: string | undefined;
  let parsed: ProtoFile | undefined;
  return {
    file,
    size: bytes.length,
    hash: () => (digest ??= hash('sha256', bytes, 'base64')),
    parse: () => (parsed ??= parseProto(decodeText(bytes, file, encoding), file)),
  };
}

function listProtos(config: Config, files: Files): string[] {
  const hint = `pass --proto DIR, set "proto" in ${configFileName}, or run "hope-db init"`;
  const paths = config.proto.flatMap((root) => {
    const found = files.list(root, '.proto');
    if (!found) throw new HopeDbError(`there is no proto directory "${displayPath(config.cwd, root)}"`, { hint });
    return found.filter((path) => !builtInFolders.some((folder) => path.includes(folder, root.length)));
  });
  if (paths.length > 0) return [...new Set(paths)].sort();
  const roots = config.proto.map((root) => `"${displayPath(config.cwd, root)}"`).join(' or ');
  throw new HopeDbError(`there are no .proto files in ${roots}`, { hint });
}
