import type { ServerAdmin } from '../../api/server-admin.js';

export const serverAdmin: ServerAdmin = {
  maintenanceDatabases: ['postgres', 'template1'],
  databaseParameters: ['database', 'dbname'],
  schemaParameters: ['schema', 'currentschema', 'searchpath'],
  schemasAreDatabases: false,
  currentDatabase: 'current_database()',
  drop: (name) => `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`,
};
