BEGIN TRANSACTION;
CREATE TABLE measurements (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    time TEXT NOT NULL,
    person TEXT,
    bpm REAL NOT NULL,
    rhythm TEXT,
    rmssd_ms REAL,
    sdnn_ms REAL,
    breaths_per_min REAL,
    seconds INTEGER NOT NULL,
    note TEXT
, tags TEXT, intervals_ms TEXT);
INSERT INTO "measurements" VALUES(1,'2026-12-22T07:00:00Z',NULL,60.3,NULL,NULL,NULL,NULL,45,NULL,'[]','[980, 1010.5]');
INSERT INTO "measurements" VALUES(2,'2026-12-22T18:00:00Z',NULL,128.0,NULL,NULL,NULL,NULL,45,'after a run','["exercise"]','[]');
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('measurements',2);
COMMIT;
PRAGMA user_version = 2;
