"""Writes expected.jsonl for each case that has a reference.sql, by running that as a batch query in SQLite."""
import json
import sqlite3
from datetime import datetime, timedelta
from pathlib import Path

HERE = Path(__file__).parent
EPOCH = datetime(1970, 1, 1)
MILLISECOND = timedelta(milliseconds=1)


def millis(text):
    return (datetime.fromisoformat(text) - EPOCH) // MILLISECOND


def stamp(ms):
    """A timestamp as Flink's JSON format writes it."""
    return (EPOCH + ms * MILLISECOND).isoformat(" ", "milliseconds").rstrip("0").rstrip(".")


db = sqlite3.connect(":memory:")
db.create_function("stamp", 1, stamp)
for table in ["clicks", "orders", "users"]:
    rows = [json.loads(line) for line in (HERE / "data" / f"{table}.jsonl").read_text().splitlines()]
    db.execute(f"CREATE TABLE {table} ({', '.join(rows[0])})")
    for row in rows:
        values = [millis(value) if name == "ts" else value for name, value in row.items()]
        db.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(values))})", values)
# Every minute at which a window of the data might start.
db.execute("CREATE TABLE minutes (m)")
db.executemany("INSERT INTO minutes VALUES (?)", [[millis("2024-03-01 09:00") + n * 60_000] for n in range(180)])

for reference in sorted(HERE.glob("cases/*/reference.sql")):
    result = db.execute(reference.read_text())
    names = [column[0] for column in result.description]
    with reference.with_name("expected.jsonl").open("w") as expected:
        for values in result:
            # SQLite has no booleans, so the name of such a column ends with "?".
            row = {n.rstrip("?"): bool(v) if n.endswith("?") and v is not None else v for n, v in zip(names, values)}
            print(json.dumps(row, separators=(",", ":")), file=expected)
