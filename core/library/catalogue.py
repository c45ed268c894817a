"""The schema of the SQLite catalogue. Released entries never change; see core.base.database."""

MIGRATIONS = [
    """
    CREATE TABLE players (id TEXT PRIMARY KEY, name TEXT NOT NULL, hand TEXT, tour TEXT);
    CREATE TABLE matches (
        id TEXT PRIMARY KEY, first_player TEXT NOT NULL, second_player TEXT NOT NULL,
        surface TEXT NOT NULL, venue TEXT NOT NULL
    );
    CREATE TABLE sources (
        hash TEXT PRIMARY KEY, name TEXT NOT NULL, kind TEXT NOT NULL,
        match TEXT REFERENCES matches, path TEXT
    );
    CREATE TABLE takes (
        id TEXT NOT NULL, source TEXT NOT NULL REFERENCES sources ON DELETE CASCADE,
        PRIMARY KEY (id, source)
    );
    CREATE TABLE clips (
        id TEXT PRIMARY KEY, source TEXT NOT NULL REFERENCES sources ON DELETE CASCADE,
        take TEXT NOT NULL, end TEXT NOT NULL, player TEXT NOT NULL REFERENCES players,
        start REAL NOT NULL, duration REAL NOT NULL, earliest REAL NOT NULL, latest REAL NOT NULL,
        stroke TEXT, outcome TEXT NOT NULL, contact_time REAL,
        contact_x REAL, contact_y REAL, contact_z REAL,
        bounce_time REAL, bounce_x REAL, bounce_y REAL,
        returns_serve INTEGER NOT NULL, ends_point INTEGER NOT NULL
    );
    CREATE INDEX clips_by_player ON clips (player, end);
    CREATE TABLE retouches (
        take TEXT NOT NULL, player TEXT NOT NULL, look TEXT NOT NULL, replacement TEXT NOT NULL,
        PRIMARY KEY (take, player, look)
    );
    CREATE TABLE hits (
        source TEXT NOT NULL REFERENCES sources ON DELETE CASCADE, point INTEGER NOT NULL,
        take TEXT NOT NULL, frame INTEGER NOT NULL, time REAL NOT NULL, end TEXT NOT NULL,
        player TEXT NOT NULL REFERENCES players, stroke TEXT NOT NULL, outcome TEXT NOT NULL,
        contact_x REAL, contact_y REAL, contact_z REAL,
        velocity_x REAL, velocity_y REAL, velocity_z REAL, spin_rpm REAL,
        PRIMARY KEY (source, frame)
    );
    CREATE TABLE shots (
        source TEXT NOT NULL REFERENCES sources ON DELETE CASCADE, place INTEGER NOT NULL,
        player TEXT NOT NULL REFERENCES players, opponent TEXT NOT NULL REFERENCES players,
        surface TEXT NOT NULL, stroke TEXT, outcome TEXT NOT NULL,
        number INTEGER NOT NULL, serve_number INTEGER NOT NULL,
        contact_x REAL, contact_y REAL, contact_z REAL,
        player_x REAL, player_y REAL, opponent_x REAL, opponent_y REAL,
        incoming_start_x REAL, incoming_start_y REAL,
        incoming_bounce_x REAL, incoming_bounce_y REAL,
        incoming_seconds REAL, reach_speed REAL, ground_speed REAL, speed_kmh REAL, spin_rpm REAL,
        bounce_x REAL, bounce_y REAL, recovery_x REAL, recovery_y REAL,
        netted REAL, approach REAL, drop_shot REAL, from_lane REAL, direction REAL,
        deuce_court REAL, won REAL, own_points REAL, opponent_points REAL, point INTEGER NOT NULL,
        PRIMARY KEY (source, place)
    );
    CREATE INDEX shots_by_player ON shots (player);
    CREATE INDEX shots_by_opponent ON shots (opponent);
    CREATE TABLE serve_totals (
        match TEXT NOT NULL,
        player TEXT NOT NULL REFERENCES players, opponent TEXT NOT NULL REFERENCES players,
        surface TEXT NOT NULL, points INTEGER NOT NULL, aces INTEGER NOT NULL,
        double_faults INTEGER NOT NULL, first_in INTEGER NOT NULL, won INTEGER NOT NULL,
        PRIMARY KEY (match, player)
    )
    """,
    """
    ALTER TABLE players ADD COLUMN height REAL;
    CREATE TABLE other_names (
        player TEXT NOT NULL REFERENCES players ON DELETE CASCADE, name TEXT NOT NULL,
        PRIMARY KEY (player, name)
    );
    CREATE TABLE merges (spelling TEXT PRIMARY KEY, person TEXT NOT NULL);
    CREATE TABLE register (
        id TEXT PRIMARY KEY, name TEXT NOT NULL, name_id TEXT NOT NULL, hand TEXT,
        tour TEXT NOT NULL, height REAL
    );
    CREATE INDEX register_by_name ON register (name_id);
    ALTER TABLE sources ADD COLUMN date INTEGER NOT NULL DEFAULT 0;
    UPDATE sources SET date = CAST(substr(name, 1, 8) AS INTEGER)
        WHERE kind = 'charts' AND name GLOB '[12][0-9][0-9][0-9][01][0-9][0-3][0-9]-*';
    UPDATE sources SET date = CAST(substr(name, instr(name, '20'), 4) AS INTEGER) * 10000 + 101
        WHERE kind IN ('courtvision', 'positions')
        AND substr(name, instr(name, '20'), 4) GLOB '20[0-9][0-9]';
    ALTER TABLE shots ADD COLUMN kind TEXT;
    ALTER TABLE shots ADD COLUMN net_cord REAL;
    ALTER TABLE shots ADD COLUMN lets REAL;
    UPDATE shots SET kind = 'drop' WHERE drop_shot = 1;
    CREATE TABLE shot_counts (
        source TEXT NOT NULL REFERENCES sources ON DELETE CASCADE, player TEXT NOT NULL,
        shots INTEGER NOT NULL, PRIMARY KEY (source, player)
    );
    INSERT INTO shot_counts SELECT source, player, count(*) FROM shots GROUP BY 1, 2;
    ALTER TABLE serve_totals ADD COLUMN date INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE serve_totals ADD COLUMN first_won INTEGER NOT NULL DEFAULT -1;
    UPDATE serve_totals SET date = CAST(substr(match, 1, 8) AS INTEGER)
        WHERE match GLOB '[12][0-9][0-9][0-9][01][0-9][0-3][0-9]-*';
    CREATE INDEX serve_totals_by_player ON serve_totals (player);
    CREATE INDEX serve_totals_by_opponent ON serve_totals (opponent);
    CREATE TABLE results (
        date INTEGER NOT NULL, tour TEXT NOT NULL, level TEXT NOT NULL, surface TEXT NOT NULL,
        best_of INTEGER NOT NULL,
        winner TEXT NOT NULL REFERENCES players, loser TEXT NOT NULL REFERENCES players,
        winner_rank INTEGER, loser_rank INTEGER, completed INTEGER NOT NULL,
        match TEXT PRIMARY KEY
    );
    CREATE INDEX results_by_winner ON results (winner);
    CREATE INDEX results_by_loser ON results (loser);
    CREATE TABLE chart_totals (
        match TEXT NOT NULL,
        player TEXT NOT NULL REFERENCES players, opponent TEXT NOT NULL REFERENCES players,
        surface TEXT NOT NULL, date INTEGER NOT NULL, sheet TEXT NOT NULL,
        columns TEXT NOT NULL, counts TEXT NOT NULL, PRIMARY KEY (player, match, sheet)
    );
    CREATE INDEX chart_totals_by_opponent ON chart_totals (opponent)
    """,
    """
    CREATE TABLE charts (
        source TEXT PRIMARY KEY REFERENCES sources ON DELETE CASCADE, notation BLOB NOT NULL
    )
    """,
]
