"""Ids for stored runs that lack one: those of older formats, and those edited with SQL."""

from hashlib import sha256
from itertools import count

from sqlite_utils import Database


def fill_in_ids(db: Database) -> None:
    """Derive each from what never changes in a run, so that every opening gives the same id.

    This rule must stay as it is: scripts may have noted the ids of a file that was never saved.
    """
    rows = db.execute("select id, uid, created, seconds, kind from runs order by id").fetchall()
    owners = {uid: number for number, uid, *_ in reversed(rows) if uid and uid.strip()}
    for number, uid, *facts in rows:
        if owners.get(uid) != number:
            candidates = (sha256(ascii((*facts, n)).encode()).hexdigest()[:12] for n in count())
            new = next(each for each in candidates if each not in owners)
            owners[new] = number
            db.execute("update runs set uid = ? where id = ?", (new, number))
