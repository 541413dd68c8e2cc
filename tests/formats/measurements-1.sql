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
);
INSERT INTO "measurements" VALUES(1,'2026-03-01T07:15:00Z','Zoë',61.5,'regular',41.2,55.0,13.1,45,'before coffee');
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('measurements',1);
COMMIT;
PRAGMA user_version = 1;
