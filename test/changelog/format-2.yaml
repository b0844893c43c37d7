formatVersion: 2
parents: []
databaseChangeLog:
  - changeSet:
      id: create
      author: hope-db
      changes:
        - createObject: { name: tickets, dialect: postgres, sql: CREATE SEQUENCE tickets }
        - createTable:
            tableName: LOAN
            primaryKeyName: LOAN_KEY
            collation: C
            columns:
              - { name: ID, type: UUID, nullable: false, defaultSql: gen_random_uuid() }
              - { name: PARENT, type: UUID }
              - { name: DAYS, type: INTEGER UNSIGNED }
              - { name: WEEKS, type: INTEGER, computed: { expression: "{DAYS} / 7", virtual: true } }
              - { name: HASH, type: BINARY(16) FIXED }
              - { name: SEEN, type: TIMESTAMP(3), onUpdateNow: true }
              - { name: TAGS, type: VARCHAR(20) ARRAY }
              - { name: HOST, type: CLOB AS inet }
              - name: RATING
                type: VARCHAR(10)
                collation: C
                enum: { stores: name, native: rating, values: [{ name: PG_13, number: 0, label: PG-13 }] }
            primaryKey: [ID]
            checks:
              - { constraintName: SHORT, constraintBody: "{DAYS} < 90" }
  - changeSet:
      id: alter
      author: hope-db
      changes:
        - createIndex:
            tableName: LOAN
            indexName: BY_HOST
            keys: ["host({HOST})", "{SEEN} DESC"]
            using: gist
            include: [HASH]
            where: "{DAYS} > 0"
            dbms: [postgresql]
        - addForeignKeyConstraint:
            tableName: LOAN
            constraintName: UP
            columnNames: [PARENT]
            referencedTableName: LOAN
            referencedColumnNames: [ID]
            onDelete: SET NULL
            onUpdate: RESTRICT
            initiallyDeferred: true
            dbms: [postgresql, sqlite]
        - dropCheckConstraint: { tableName: LOAN, constraintName: SHORT, constraintBody: "{DAYS} < 90" }
        - addCheckConstraint: { tableName: LOAN, constraintName: SHORT, constraintBody: "{DAYS} < 60", dbms: [mysql] }
        - renameColumn: { tableName: LOAN, oldColumnName: DAYS, newColumnName: NIGHTS }
        - replaceObject:
            from: { name: tickets, dialect: postgres, sql: CREATE SEQUENCE tickets }
            to: { name: tickets, dialect: postgres, sql: CREATE SEQUENCE tickets CACHE 5 }
  - changeSet:
      id: drop
      author: hope-db
      changes:
        - dropObject: { name: tickets, dialect: postgres, sql: CREATE SEQUENCE tickets CACHE 5 }
