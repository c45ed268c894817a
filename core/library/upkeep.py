"""Keeps the catalogue's matches and players in step with its sources, after each change."""

import sqlite3


def forget_unused(database: sqlite3.Connection) -> None:
    """The matches that have no video, and whoever no longer plays in anything."""
    database.execute(
        "DELETE FROM matches WHERE id NOT IN (SELECT match FROM sources WHERE match IS NOT NULL)"
    )
    places = [("clips", "player"), ("results", "winner"), ("results", "loser")]
    for table in ("shots", "serve_totals", "chart_totals"):
        places += [(table, "player"), (table, "opponent")]
    absent = (
        f"NOT EXISTS (SELECT 1 FROM {table} WHERE {column} = players.id)"
        for table, column in places
    )
    database.execute(f"DELETE FROM players WHERE {' AND '.join(absent)}")


def consult_register(database: sqlite3.Connection) -> None:
    """Look each player up in the tours' lists: by number, or else by a name that only one player
    of their tour has."""
    database.execute(
        """UPDATE players SET (name, hand, height) = (
               SELECT name, coalesce(hand, players.hand), coalesce(height, players.height)
               FROM register WHERE id = players.id
           ) WHERE id IN (SELECT id FROM register)"""
    )
    namesakes = "FROM register WHERE name_id = players.id AND tour = players.tour"
    database.execute(
        f"""UPDATE players SET (hand, height) = (
                SELECT coalesce(players.hand, hand), coalesce(height, players.height) {namesakes}
            ) WHERE (SELECT count(*) {namesakes}) = 1"""
    )
