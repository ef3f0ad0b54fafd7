-- Jobs, their gene pools and their mileage. docs/architecture.md says how the tables are used.
--
-- What is read back exactly is `json`, since `jsonb` reorders keys and rewrites numbers.

-- One row. A server that takes the lead raises the epoch, and so fences off the one before.
CREATE TABLE leadership (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    epoch bigint NOT NULL
);
INSERT INTO leadership (epoch) VALUES (0);

CREATE FUNCTION assert_leadership(expected bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM leadership WHERE epoch = expected FOR SHARE;
    IF NOT FOUND THEN
        RAISE EXCEPTION 'another server has taken the lead';
    END IF;
END
$$;

CREATE TABLE jobs (
    id bigint PRIMARY KEY,
    name text NOT NULL UNIQUE,
    spec json NOT NULL,                -- The job file, with every default filled in.
    model_version integer NOT NULL,    -- Of the scores that the search goes on from.
    state text NOT NULL
        CHECK (state IN ('running', 'paused', 'finished', 'cancelled', 'failed')),
    reason text,                       -- Why it paused or failed, unless a person paused it.
    seconds double precision NOT NULL, -- Of training, when the row was last written.
    notes json NOT NULL,
    disputes json NOT NULL,            -- Runs on which workers disagree, awaiting another.
    position bigint GENERATED ALWAYS AS IDENTITY,
    submitted_at timestamptz NOT NULL DEFAULT now()
);

-- A round is the individuals that drive at one time. A job's last round is its present.
CREATE TABLE rounds (
    job_id bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
    number bigint NOT NULL,
    key bigint NOT NULL,               -- Random: what a worker's claim on a task must name.
    searching boolean NOT NULL,
    seconds double precision NOT NULL, -- Of training before it.
    pool_size bigint NOT NULL,         -- Members of the gene pool before it.
    plan json NOT NULL,                -- Its individuals, and all that the search remembers.
    PRIMARY KEY (job_id, number)
);

CREATE TABLE generations (
    job_id bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
    generation bigint NOT NULL,
    round bigint NOT NULL,
    runs bigint NOT NULL,
    seconds double precision NOT NULL,
    best json,                         -- The best so far, scored on fresh seeds.
    pool_best double precision,        -- Over this generation's own scores, which flatter.
    pool_mean double precision,
    PRIMARY KEY (job_id, generation)
);

-- The tables below take thousands of rows a second, so they have no foreign keys to check.

-- A row is written when its round closes. Until then the individual is in the round's plan.
CREATE TABLE individuals (
    job_id bigint NOT NULL,
    id bigint NOT NULL,
    round bigint NOT NULL,
    model_version integer NOT NULL,
    generation bigint NOT NULL,
    role text NOT NULL,
    origin text NOT NULL,
    parents bigint[] NOT NULL,
    chromosome text NOT NULL,
    physics text NOT NULL,
    seed bigint NOT NULL,              -- Of its first run; the others follow on.
    first_run integer NOT NULL,        -- Within the round.
    runs_planned integer NOT NULL,
    runs integer NOT NULL,
    fitness double precision,          -- Null when it failed, which ranks it last.
    stderr double precision,
    speed_kmh double precision,
    collisions_per_km double precision,
    arrivals_per_run double precision,
    steps bigint NOT NULL,
    failure text,
    PRIMARY KEY (job_id, id)
);
CREATE INDEX individuals_by_rank ON individuals (job_id, role, model_version DESC, fitness, id);

-- The final totals of the runs that one report ended, as the records of docs/protocol.md.
CREATE TABLE results (
    job_id bigint NOT NULL,
    round bigint NOT NULL,
    first_run integer NOT NULL,
    last_run integer NOT NULL,
    worker_id bigint NOT NULL,
    worker text NOT NULL,
    void boolean NOT NULL DEFAULT false, -- Its worker was set aside, and it is to be redone.
    failure text,                        -- With a single run that could not be driven.
    totals bytea NOT NULL
);
ALTER TABLE results ALTER totals SET STORAGE EXTERNAL; -- Compressing costs more than it saves.
CREATE INDEX results_by_run ON results (job_id, round, first_run);
CREATE INDEX results_to_redo ON results (job_id, round) WHERE void;

-- The legs that were reported on the way. Each holds totals since its run began.
CREATE TABLE legs (
    job_id bigint NOT NULL,
    round bigint NOT NULL,
    run integer NOT NULL,
    leg integer NOT NULL,
    worker_id bigint NOT NULL,
    worker text NOT NULL,
    totals json NOT NULL,
    PRIMARY KEY (job_id, round, run, leg)
);

-- Where the runs of an open round can be continued from.
CREATE TABLE checkpoints (
    job_id bigint NOT NULL,
    round bigint NOT NULL,
    run integer NOT NULL,
    worker_id bigint NOT NULL,
    resume json NOT NULL,              -- An item of a task's "resume".
    PRIMARY KEY (job_id, round, run)
);

CREATE TABLE workers_set_aside (
    id bigint PRIMARY KEY,
    name text NOT NULL,
    host text,
    reason text NOT NULL,
    set_aside_at timestamptz NOT NULL DEFAULT now()
);
