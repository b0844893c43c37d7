import type { ServerAdmin } from '../../api/server-admin.js';

export const serverAdmin: ServerAdmin = {
  maintenanceDatabases: ['information_schema'],
  databaseParameters: ['database', 'dbname', 'schema', 'currentschema'],
  schemaParameters: [],
  schemasAreDatabases: true,
  currentDatabase: 'DATABASE()',
  drop: (name) => `DROP DATABASE IF EXISTS ${name}`,
};
