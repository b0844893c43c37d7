import { sep } from 'node:path';
import { ParseCache } from '../cache/parse-cache.js';
import { type Diagnostic, HopeDbError } from '../errors.js';
import type { Model } from '../model/entity.js';
import { resolveModel } from '../model/resolve.js';
import type { ProtoFile } from '../proto/declarations.js';
import { parseProto } from '../proto/parse.js';
import { type Config, configFileName } from './config.js';
import { decodeText } from './decode.js';
import { withExcerpts } from './excerpts.js';
import { checkSize, diskFiles, displayPath, type Files } from './files.js';
import { withSqlFiles } from './sql-files.js';

const maxTables = 50_000;

/** Definitions that only protoc and editors need. They are built into hope-db, so the files are skipped. */
const builtInFolders = [
  `${sep}apihug${sep}protobuf${sep}`,
  `${sep}hope${sep}db${sep}options.proto`,
  `${sep}google${sep}protobuf${sep}`,
  `${sep}google${sep}type${sep}date.proto`,
];

/** Reads and resolves a project's protos and SQL files. Errors, thrown all at once, and warnings come with their lines of source. */
export function loadModel(config: Config, files: Files = diskFiles): Model {
  const protos = readProtos(config, files);
  try {
    const model = withSqlFiles(resolveModel(protos, config.settings), config, files);
    return { ...model, warnings: withExcerpts(model.warnings, config, files) };
  } catch (error) {
    throw error instanceof HopeDbError ? new HopeDbError(withExcerpts(error.diagnostics, config, files)) : error;
  }
}

/** The declarations of every file under the proto roots, in order of path. Throws the errors of all files at once. */
export function readProtos(config: Config, files: Files): ProtoFile[] {
  const protos: ProtoFile[] = [];
  const errors: Diagnostic[] = [];
  const cache = new ParseCache<ProtoFile>(config.cache, ['protos', config.cwd, ...config.proto]);
  let tables = 0;
  for (const path of listProtos(config, files)) {
    try {
      const proto = readProto(path, config, files, cache);
      protos.push(proto);
      tables += proto.messages.filter((message) => message.table).length;
    } catch (error) {
      if (!(error instanceof HopeDbError)) throw error;
      errors.push(...error.diagnostics);
    }
    if (tables > maxTables) throw new HopeDbError('the protos declare more than the limit of 50,000 tables');
  }
  cache.save();
  if (errors.length > 0) throw new HopeDbError(withExcerpts(errors, config, files));
  return protos;
}

function readProto(path: string, config: Config, files: Files, cache: ParseCache<ProtoFile>): ProtoFile {
  const file = displayPath(config.cwd, path);
  const bytes = files.read(path);
  if (!bytes) throw new HopeDbError(`${file} is a link that leads to no file`);
  checkSize(file, bytes.length);
  const text = decodeText(bytes, file, config.encoding);
  return cache.get(file, text, () => parseProto(text, file));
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
