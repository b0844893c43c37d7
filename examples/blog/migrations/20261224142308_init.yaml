formatVersion: 1
parents: []
databaseChangeLog:
  - changeSet:
      id: 20261224142308_init
      author: hope-db
      changes:
        - createTable:
            tableName: AUTHOR
            entity: blog.Author
            columns:
              - {name: ID, type: BIGINT, nullable: false, generated: identity, remarks: 'Record ID, Primary Key, Auto Increment', role: id}
              - {name: NAME, type: VARCHAR(40), nullable: false, field: {name: name, number: 1, type: string}}
              - {name: TOKEN_HASH, type: VARCHAR(64), nullable: false, field: {name: token_hash, number: 2, type: string}}
              - {name: TENANT_ID, type: BIGINT, defaultValue: '0', remarks: Record tenant ID, role: tenant_id}
            primaryKey: [ID]
            uniqueConstraints:
              - {constraintName: UK_AUTHOR_TENANT_ID_NAME, columnNames: [TENANT_ID, NAME]}
              - {constraintName: UK_AUTHOR_TENANT_ID_TOKEN_HASH, columnNames: [TENANT_ID, TOKEN_HASH]}
        - createTable:
            tableName: ARTICLE
            entity: blog.Article
            columns:
              - {name: ID, type: BIGINT, nullable: false, generated: identity, remarks: 'Record ID, Primary Key, Auto Increment', role: id}
              - {name: TITLE, type: VARCHAR(120), nullable: false, field: {name: title, number: 1, type: string}}
              - {name: BODY, type: CLOB, field: {name: body, number: 2, type: string}}
              - {name: AUTHOR_ID, type: BIGINT, nullable: false, field: {name: author_id, number: 3, type: blog.Author}}
              - {name: VERSION, type: BIGINT, nullable: false, defaultValue: '0', remarks: 'Record version, optimistic lock', role: version}
              - {name: CREATED_AT, type: TIMESTAMP, remarks: Record created at timestamp, role: created_at}
              - {name: CREATED_BY, type: BIGINT, remarks: Record created by user ID, role: created_by}
              - {name: UPDATED_AT, type: TIMESTAMP, remarks: Record updated at timestamp, role: updated_at}
              - {name: UPDATED_BY, type: BIGINT, remarks: Record updated by user ID, role: updated_by}
              - {name: DELETED, type: BOOLEAN, defaultValue: 'false', remarks: 'Record deleted flag, soft delete', role: deleted}
              - {name: DELETED_AT, type: TIMESTAMP, remarks: Record deleted at, role: deleted_at}
              - {name: DELETED_BY, type: BIGINT, defaultValue: '0', remarks: Record deleted by, role: deleted_by}
              - {name: TENANT_ID, type: BIGINT, defaultValue: '0', remarks: Record tenant ID, role: tenant_id}
            primaryKey: [ID]
            indexes:
              - {indexName: IDX_ARTICLE_TENANT_ID_ID, columnNames: [TENANT_ID, ID]}
              - {indexName: IDX_ARTICLE_AUTHOR_ID, columnNames: [AUTHOR_ID]}
            foreignKeys:
              - {constraintName: FK_ARTICLE_AUTHOR_ID, columnNames: [AUTHOR_ID], referencedTableName: AUTHOR, referencedColumnNames: [ID]}
        - createTable:
            tableName: TAG
            entity: blog.Tag
            columns:
              - {name: ID, type: BIGINT, nullable: false, generated: identity, remarks: 'Record ID, Primary Key, Auto Increment', role: id}
              - {name: NAME, type: VARCHAR(30), nullable: false, field: {name: name, number: 1, type: string}}
              - {name: TENANT_ID, type: BIGINT, defaultValue: '0', remarks: Record tenant ID, role: tenant_id}
            primaryKey: [ID]
            uniqueConstraints:
              - {constraintName: UK_TAG_TENANT_ID_NAME, columnNames: [TENANT_ID, NAME]}
        - createTable:
            tableName: ARTICLE_TAG
            entity: blog.ArticleTag
            columns:
              - {name: ARTICLE_ID, type: BIGINT, nullable: false, field: {name: article_id, number: 1, type: blog.Article}}
              - {name: TAG_ID, type: BIGINT, nullable: false, field: {name: tag_id, number: 2, type: blog.Tag}}
              - {name: TENANT_ID, type: BIGINT, defaultValue: '0', remarks: Record tenant ID, role: tenant_id}
            primaryKey: [ARTICLE_ID, TAG_ID]
            indexes:
              - {indexName: IDX_ARTICLE_TAG_TENANT_ID_TAG_ID, columnNames: [TENANT_ID, TAG_ID]}
              - {indexName: IDX_ARTICLE_TAG_TAG_ID, columnNames: [TAG_ID]}
            foreignKeys:
              - {constraintName: FK_ARTICLE_TAG_ARTICLE_ID, columnNames: [ARTICLE_ID], referencedTableName: ARTICLE, referencedColumnNames: [ID]}
              - {constraintName: FK_ARTICLE_TAG_TAG_ID, columnNames: [TAG_ID], referencedTableName: TAG, referencedColumnNames: [ID]}
        - createTable:
            tableName: COMMENT
            entity: blog.Comment
            columns:
              - {name: ID, type: BIGINT, nullable: false, generated: identity, remarks: 'Record ID, Primary Key, Auto Increment', role: id}
              - {name: BODY, type: VARCHAR(2000), nullable: false, field: {name: body, number: 1, type: string}}
              - {name: ARTICLE_ID, type: BIGINT, nullable: false, field: {name: article_id, number: 2, type: blog.Article}}
              - {name: AUTHOR_ID, type: BIGINT, nullable: false, field: {name: author_id, number: 3, type: blog.Author}}
              - {name: VERSION, type: BIGINT, nullable: false, defaultValue: '0', remarks: 'Record version, optimistic lock', role: version}
              - {name: CREATED_AT, type: TIMESTAMP, remarks: Record created at timestamp, role: created_at}
              - {name: CREATED_BY, type: BIGINT, remarks: Record created by user ID, role: created_by}
              - {name: UPDATED_AT, type: TIMESTAMP, remarks: Record updated at timestamp, role: updated_at}
              - {name: UPDATED_BY, type: BIGINT, remarks: Record updated by user ID, role: updated_by}
              - {name: DELETED, type: BOOLEAN, defaultValue: 'false', remarks: 'Record deleted flag, soft delete', role: deleted}
              - {name: DELETED_AT, type: TIMESTAMP, remarks: Record deleted at, role: deleted_at}
              - {name: DELETED_BY, type: BIGINT, defaultValue: '0', remarks: Record deleted by, role: deleted_by}
              - {name: TENANT_ID, type: BIGINT, defaultValue: '0', remarks: Record tenant ID, role: tenant_id}
            primaryKey: [ID]
            indexes:
              - {indexName: IDX_COMMENT_TENANT_ID_ARTICLE_ID, columnNames: [TENANT_ID, ARTICLE_ID]}
              - {indexName: IDX_COMMENT_ARTICLE_ID, columnNames: [ARTICLE_ID]}
              - {indexName: IDX_COMMENT_AUTHOR_ID, columnNames: [AUTHOR_ID]}
            foreignKeys:
              - {constraintName: FK_COMMENT_ARTICLE_ID, columnNames: [ARTICLE_ID], referencedTableName: ARTICLE, referencedColumnNames: [ID]}
              - {constraintName: FK_COMMENT_AUTHOR_ID, columnNames: [AUTHOR_ID], referencedTableName: AUTHOR, referencedColumnNames: [ID]}
