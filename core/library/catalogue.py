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
    """
]
