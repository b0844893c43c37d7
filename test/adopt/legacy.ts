import type { EngineName } from '../support/clients.js';

const postgres = `
CREATE SCHEMA billing;
CREATE TYPE mood AS ENUM ('calm', 'it''s fine');
CREATE DOMAIN percent AS numeric(5,2) CHECK (VALUE BETWEEN 0 AND 100);
CREATE SEQUENCE ticket_numbers START 100 INCREMENT 5;
CREATE SEQUENCE invoice_ids START 1000;
CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.note := 'touched; "twice"\\'; RETURN NEW;
END $$;
CREATE TABLE customer (
  id serial PRIMARY KEY, email varchar(120) NOT NULL UNIQUE, "Display Name" text COLLATE "C", "firstName" char(8) DEFAULT 'x',
  mood mood NOT NULL DEFAULT 'calm', discount percent, token uuid DEFAULT gen_random_uuid(), tags text[] DEFAULT '{}',
  settings jsonb DEFAULT '{"a": 1}', raw json, address inet, joined timestamptz NOT NULL DEFAULT now(), score real,
  balance numeric DEFAULT 0, debt integer DEFAULT -5, "名字" varchar(20) DEFAULT 'a\\b''c', photo bytea, seen timestamp(3),
  boss_id integer REFERENCES customer, favourite_order bigint, note text, CONSTRAINT sane CHECK (debt < 100 AND email <> ''));
COMMENT ON TABLE customer IS 'People "we" know';
COMMENT ON COLUMN customer.email IS E'one\\ntwo';
CREATE INDEX ON customer (boss_id);
CREATE UNIQUE INDEX customer_lower_email ON customer (lower(email));
CREATE INDEX customer_in_debt ON customer (debt DESC) WHERE debt > 0;
CREATE INDEX customer_tags ON customer USING gin (tags);
CREATE TABLE "Order" (
  "Id" bigint GENERATED ALWAYS AS IDENTITY (START WITH 7) CONSTRAINT order_key PRIMARY KEY,
  customer_id integer NOT NULL REFERENCES customer, ticket integer DEFAULT nextval('ticket_numbers'), "select" boolean DEFAULT true,
  net numeric(10,2) DEFAULT 0, gross numeric(10,2) GENERATED ALWAYS AS (net * 1.2) STORED, "2nd" date DEFAULT CURRENT_DATE);
CREATE INDEX "IDX_SHOUTED" ON "Order" (customer_id);
CREATE INDEX by_favourite ON customer (favourite_order);
ALTER TABLE customer ADD FOREIGN KEY (favourite_order) REFERENCES "Order";
CREATE TABLE order_line (
  order_id bigint REFERENCES "Order" ON DELETE CASCADE, line smallint, quantity integer CHECK (quantity > 0), position bigserial,
  PRIMARY KEY (order_id, line), CONSTRAINT once UNIQUE (order_id, quantity));
ALTER TABLE order_line ADD CONSTRAINT twice UNIQUE (order_id, quantity);
CREATE TABLE billing.invoice (
  id bigint PRIMARY KEY, order_id bigint, line smallint, email varchar(120) REFERENCES customer (email) DEFERRABLE,
  FOREIGN KEY (order_id, line) REFERENCES order_line ON DELETE SET NULL ON UPDATE CASCADE);
CREATE TABLE receipt (number bigint PRIMARY KEY DEFAULT nextval('invoice_ids'), tenant_id integer);
CREATE TABLE log (at timestamp DEFAULT CURRENT_TIMESTAMP, constructor text, "__proto__" interval);
ALTER TABLE log ENABLE ROW LEVEL SECURITY;
CREATE POLICY recent ON log USING (at > '2020-01-01');
CREATE TRIGGER touched BEFORE UPDATE ON customer FOR EACH ROW EXECUTE FUNCTION touch();
CREATE VIEW totals AS SELECT c.mood, sum(o.net) AS net FROM customer c JOIN "Order" o ON o.customer_id = c.id GROUP BY 1;
CREATE VIEW big_totals WITH (security_barrier) AS SELECT * FROM totals WHERE net > 10;
CREATE FUNCTION total() RETURNS numeric LANGUAGE sql AS 'SELECT sum(net) FROM totals';
`;

const mariadb = `
CREATE SEQUENCE ticket_numbers START WITH 100 INCREMENT BY 5;
CREATE TABLE country (code char(2) PRIMARY KEY, name varchar(40) NOT NULL, about text, UNIQUE KEY name (name)) CHARSET latin1;
CREATE TABLE customer (
  id int unsigned AUTO_INCREMENT PRIMARY KEY, email varchar(120) NOT NULL UNIQUE COMMENT 'one "two"', name varchar(30), KEY name (name),
  "Display Name" text, "firstName" char(8) COLLATE utf8mb4_bin DEFAULT 'x', mood enum('calm', 'it''s fine') NOT NULL DEFAULT 'calm',
  flags set('a', 'b'), settings json, joined timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
  seen datetime(3), born year, score float, active bit(1) DEFAULT b'1', debt int(5) DEFAULT -5, "名字" varchar(20) DEFAULT 'a\\b''c',
  photo mediumblob, country char(2) CHARSET latin1, boss_id int unsigned, note varchar(50),
  FOREIGN KEY (country) REFERENCES country (code), CONSTRAINT boss FOREIGN KEY (boss_id) REFERENCES customer (id) ON DELETE SET NULL,
  CONSTRAINT sane CHECK (debt < 100 AND email <> ''), KEY start_of_name ("Display Name"(10)), FULLTEXT KEY words (note), KEY (debt DESC)
) COMMENT 'People "we" know' COLLATE utf8mb4_unicode_ci;
CREATE TABLE "Order" (
  "Id" bigint AUTO_INCREMENT PRIMARY KEY, customer_id int unsigned NOT NULL, ticket int DEFAULT (NEXT VALUE FOR ticket_numbers),
  "select" boolean DEFAULT true, net decimal(10,2) DEFAULT 0, gross decimal(10,2) AS (net * 1.2) STORED, "2nd" date DEFAULT (curdate()),
  title varchar(20), FOREIGN KEY (customer_id) REFERENCES customer (id));
CREATE TABLE order_line (
  order_id bigint, line smallint, quantity int CHECK (quantity > 0), PRIMARY KEY (order_id, line),
  UNIQUE KEY once (order_id, quantity), UNIQUE KEY twice (order_id, quantity), FOREIGN KEY (order_id) REFERENCES "Order" ("Id") ON DELETE CASCADE);
CREATE TABLE invoice (
  id bigint PRIMARY KEY, order_id bigint, line smallint, customer_id int unsigned,
  FOREIGN KEY (order_id, line) REFERENCES order_line (order_id, line) ON DELETE SET NULL ON UPDATE CASCADE,
  FOREIGN KEY (customer_id) REFERENCES customer (id) ON DELETE NO ACTION);
CREATE TABLE log (at datetime DEFAULT CURRENT_TIMESTAMP, constructor tinytext, "__proto__" time) ENGINE MyISAM;
CREATE FUNCTION doubled(n int) RETURNS int DETERMINISTIC BEGIN DECLARE m int; SET m = n * 2; RETURN m; END;
CREATE TRIGGER touched BEFORE UPDATE ON customer FOR EACH ROW BEGIN
  IF NEW.debt > 0 THEN SET NEW."note" = 'touched; twice'; END IF;
END;
CREATE VIEW totals AS SELECT c.mood, sum(o.net) AS net, doubled(2) AS four FROM customer c JOIN "Order" o ON o.customer_id = c.id GROUP BY 1;
CREATE VIEW big_totals AS SELECT * FROM totals WHERE net > 10;
`;

/** MySQL has no sequences. */
const mysql = mariadb.replace(/CREATE SEQUENCE .*\n/, '').replace('(NEXT VALUE FOR ticket_numbers)', '(100 + 5)');

const sqlite = `
CREATE TABLE customer (
  id INTEGER PRIMARY KEY, email VARCHAR(120) NOT NULL, "Display Name" TEXT COLLATE NOCASE, firstName CHAR(8) DEFAULT 'x',
  joined DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP, score REAL, balance NUMERIC DEFAULT 0, debt INT DEFAULT -5, untyped,
  "名字" VARCHAR(20) DEFAULT 'a\\b''c', photo BLOB, boss_id INTEGER REFERENCES customer, note TEXT,
  CONSTRAINT sane CHECK (debt < 100 AND email <> ''));
CREATE UNIQUE INDEX customer_email ON customer (email);
CREATE UNIQUE INDEX customer_lower_email ON customer (lower(email));
CREATE INDEX customer_in_debt ON customer (debt DESC) WHERE debt > 0;
CREATE TABLE "Order" (
  Id INTEGER PRIMARY KEY AUTOINCREMENT, customer_id INTEGER NOT NULL REFERENCES customer (id), "select" BOOLEAN DEFAULT 1,
  net DECIMAL(10,2) DEFAULT 0, gross DECIMAL(10,2) GENERATED ALWAYS AS (net * 1.2) STORED, "2nd" DATE DEFAULT (date('now')));
CREATE INDEX by_customer ON "Order" (customer_id);
CREATE TABLE order_line (
  order_id INTEGER NOT NULL, line SMALLINT NOT NULL, quantity INTEGER CHECK (quantity > 0), PRIMARY KEY (order_id, line),
  FOREIGN KEY (order_id) REFERENCES "Order" (Id) ON DELETE CASCADE);
CREATE UNIQUE INDEX once ON order_line (order_id, quantity);
CREATE UNIQUE INDEX twice ON order_line (order_id, quantity);
CREATE TABLE invoice (
  code TEXT PRIMARY KEY, order_id INTEGER, line SMALLINT, total DECIMAL(20,2),
  FOREIGN KEY (order_id, line) REFERENCES order_line (order_id, line) ON DELETE SET NULL ON UPDATE CASCADE);
CREATE TABLE receipt (number INTEGER, tenant_id INTEGER, PRIMARY KEY (number AUTOINCREMENT));
CREATE TABLE log (at TIMESTAMP, constructor TEXT, "__proto__" TIME);
CREATE VIRTUAL TABLE notes USING fts5(note);
CREATE TRIGGER touched AFTER UPDATE OF debt ON customer BEGIN
  UPDATE customer SET note = 'touched; "twice"' WHERE id = NEW.id;
END;
CREATE VIEW totals AS SELECT c.email, sum(o.net) AS net FROM customer c JOIN "Order" o ON o.customer_id = c.id GROUP BY 1;
CREATE VIEW big_totals AS SELECT * FROM totals WHERE net > 10;
`;

/** Much the same shop, as someone at home in each engine would have written it. */
export const legacySchemas: Record<EngineName, string> = { postgres, mysql, mariadb, sqlite };
