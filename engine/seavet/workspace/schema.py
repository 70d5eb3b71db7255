"""The tables of a workspace. A new one is laid out as format 1 and migrated, as an old one is."""


def _only_growing(*tables: str) -> list[str]:
    return [
        f"""CREATE TRIGGER {table}_refuse_{action.lower()} BEFORE {action} ON {table}
            BEGIN SELECT RAISE(ABORT, 'the decision log only grows'); END"""
        for table in tables
        for action in ("UPDATE", "DELETE")
    ]


# `instants` and `judged` are little-endian arrays of int64 and float64.
_MARKS = """station TEXT NOT NULL, variable TEXT NOT NULL,
    instants BLOB NOT NULL, judged BLOB NOT NULL"""

FORMAT_1 = (
    """CREATE TABLE datasets (
        name TEXT PRIMARY KEY, file TEXT NOT NULL, description TEXT NOT NULL, tracks TEXT,
        recipe TEXT NOT NULL, summary TEXT NOT NULL, flags BLOB NOT NULL,
        fingerprint TEXT NOT NULL, run INTEGER NOT NULL)""",
    """CREATE TABLE runs (
        id INTEGER PRIMARY KEY, dataset TEXT NOT NULL, ran_at TEXT NOT NULL,
        reviewer TEXT NOT NULL, version TEXT NOT NULL, recipe TEXT NOT NULL)""",
    """CREATE TABLE decisions (
        id INTEGER PRIMARY KEY, verdict TEXT NOT NULL, cause TEXT, reviewer TEXT NOT NULL,
        decided_at TEXT NOT NULL, comment TEXT NOT NULL, dataset TEXT NOT NULL,
        subject TEXT NOT NULL, suggested INTEGER NOT NULL, reverts INTEGER REFERENCES decisions)""",
    f"CREATE TABLE marks (decision INTEGER NOT NULL REFERENCES decisions, {_MARKS})",
    "CREATE INDEX marks_by_decision ON marks (decision)",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    *_only_growing("decisions", "marks"),
)

# A setting that lasts until the pieces of each station, which format 1 kept apart, are joined.
IN_PIECES = "records in pieces"

_TO_FORMAT_2 = (
    # `file` is the table that a record's deliveries add up to.
    """CREATE TABLE records (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL, file TEXT NOT NULL, description TEXT NOT NULL,
        tracks TEXT, recipe TEXT NOT NULL, summary TEXT NOT NULL, flags BLOB NOT NULL,
        aliases TEXT NOT NULL, context INTEGER NOT NULL, removed INTEGER NOT NULL,
        run INTEGER NOT NULL REFERENCES runs)""",
    "CREATE UNIQUE INDEX records_by_name ON records (name) WHERE NOT removed",
    """CREATE TABLE deliveries (
        record INTEGER NOT NULL REFERENCES records, id INTEGER NOT NULL, file TEXT NOT NULL,
        description TEXT NOT NULL, facts TEXT NOT NULL, PRIMARY KEY (record, id))""",
    """INSERT INTO records SELECT rowid, name, file, description, tracks, recipe, summary, flags,
        '{}', 0, 0, run FROM datasets""",
    """INSERT INTO deliveries SELECT datasets.rowid, run, file, description, json_object(
            'delivered_at', ran_at, 'reviewer', reviewer, 'fingerprint', fingerprint,
            'first', json_extract(summary, '$.first'), 'last', json_extract(summary, '$.last'),
            'added', json_extract(summary, '$.rows'))
        FROM datasets JOIN runs ON runs.id = run""",
    f"""INSERT INTO settings SELECT '{IN_PIECES}', 'true'
        WHERE (SELECT count(*) FROM datasets) > 1""",
    "DROP TABLE datasets",
    "ALTER TABLE runs ADD COLUMN action TEXT NOT NULL DEFAULT ''",
    *(
        f"ALTER TABLE decisions ADD COLUMN {name} TEXT NOT NULL DEFAULT ''"
        for name in ("reason", "source", "step")
    ),
    # All the marks of a decision, anew, each time that a rename or a correction moves any.
    f"""CREATE TABLE moved_marks (
        decision INTEGER NOT NULL REFERENCES decisions, run INTEGER NOT NULL REFERENCES runs,
        {_MARKS})""",
    *_only_growing("moved_marks"),
    """CREATE TABLE signoffs (
        id INTEGER PRIMARY KEY, station TEXT NOT NULL, until INTEGER NOT NULL,
        reviewer TEXT NOT NULL, open_events INTEGER NOT NULL, signed_at TEXT NOT NULL,
        withdrawn_by TEXT, withdrawn_at TEXT)""",
    f"""CREATE TABLE signed_marks (
        id INTEGER PRIMARY KEY AUTOINCREMENT, signoff INTEGER NOT NULL REFERENCES signoffs,
        {_MARKS})""",
)

# MIGRATIONS[n] takes format n to n + 1, inside the transaction that raises the version.
MIGRATIONS: dict[int, tuple[str, ...]] = {1: _TO_FORMAT_2}
