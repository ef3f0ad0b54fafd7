# PostgreSQL, a server and any number of workers: docker compose up -d --scale worker=4
services:
  # It has no network, and so needs no password: the server reaches it by a shared socket.
  postgres:
    image: postgres:15-bookworm
    network_mode: none
    environment:
      POSTGRES_USER: steerpool
      POSTGRES_HOST_AUTH_METHOD: trust
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C
    volumes:
      - database:/var/lib/postgresql/data
      - socket:/var/run/postgresql
    healthcheck:
      # By its own loopback, which answers only once the first start has made the database.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=steerpool]
      interval: 2s
      retries: 30
    restart: unless-stopped

  server:
    image: steerpool-server
    build: {context: ., target: server}
    command:
      - steerpool-server
      - --listen=0.0.0.0:7460
      - --http=0.0.0.0:7461
      - --advertise=server
      - --hide-join
      - --secrets=/var/lib/steerpool/secrets
    environment:
      STEERPOOL_DATABASE: postgresql:///steerpool?host=/var/run/postgresql&user=steerpool
    ports:
      - 127.0.0.1:7460:7460
      - 127.0.0.1:7461:7461
    volumes:
      - secrets:/var/lib/steerpool
      - socket:/var/run/postgresql
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck:
      test: [CMD, curl, --fail, --silent, --insecure, "https://127.0.0.1:7461/healthz"]
      interval: 2s
      retries: 30
    <<: &hardened
      init: true
      read_only: true
      cap_drop: [ALL]
      security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  # Hands the workers their join string, so that they never see the admin's token or the key.
  join:
    image: steerpool-worker
    build: {context: ., target: worker}
    command: [cp, /var/lib/steerpool/secrets/worker.join, /var/lib/steerpool-join/worker.join]
    network_mode: none
    volumes:
      - secrets:/var/lib/steerpool:ro
      - join:/var/lib/steerpool-join
    depends_on:
      server: {condition: service_healthy}
    <<: *hardened

  worker:
    image: steerpool-worker
    pull_policy: never
    command: [steerpool-worker, --join-file=/var/lib/steerpool-join/worker.join, --slots=1]
    volumes:
      - join:/var/lib/steerpool-join:ro
    depends_on:
      join: {condition: service_completed_successfully}
    healthcheck:
      # An established connection (state 01) to port 7460 (1D24).
      test: [CMD, grep, --quiet, ":1D24 01", /proc/net/tcp]
      interval: 10s
    <<: *hardened
    restart: unless-stopped

volumes:
  database:
  socket:
  secrets:
  join:
