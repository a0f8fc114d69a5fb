BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS sample (id INTEGER PRIMARY KEY AUTOINCREMENT, title TEXT NOT NULL, project TEXT NOT NULL);
INSERT OR IGNORE INTO sample VALUES (1, 'North shore, 2 m deep', 'lakes'), (2, 'Orchard topsoil', 'soils');
PRAGMA user_version = 1;
COMMIT;
