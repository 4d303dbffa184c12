# Settings come from a file named .env beside this one: see docs/operations.md.
name: suitability

x-application: &application
  build: .
  env_file: .env
  environment:
    DATABASE_URL: ${DATABASE_URL:-postgres://suitability:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/suitability}
    REDIS_URL: ${REDIS_URL:-redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0}
    SUITABILITY_HOME: /data
    SUITABILITY_SECRET_KEY: ${SUITABILITY_SECRET_KEY:?set it in .env}
    SUITABILITY_URL: ${SUITABILITY_URL:?set it in .env}
    # The port is published to this machine alone, so whatever reaches it is the proxy.
    SUITABILITY_PROXY: ${SUITABILITY_PROXY:-*}
  volumes:
    - data:/data
    - backups:/backups
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-service: &service
  <<: *application
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    init: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-probe: &probe
  interval: 30s
  timeout: 15s
  retries: 3
  start_period: 60s

services:
  init:
    <<: *application
    command: [suitability, init]
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *service
    command: [suitability, serve, --host, 0.0.0.0, --port, "8000"]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      <<: *probe
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/ready/')"]

  worker:
    <<: *service
    command: [suitability, worker]
    healthcheck:
      <<: *probe
      test: [CMD, suitability, worker, --check]

  beat:
    <<: *service
    command: [suitability, beat]
    healthcheck:
      <<: *probe
      test: [CMD, suitability, beat, --check]

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_DB: suitability
      POSTGRES_USER: suitability
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # By TCP: the server that the image runs while it sets itself up listens on a socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, suitability]
      interval: 5s
      retries: 20

  # It needs no volume: jobs are kept in PostgreSQL, and Redis only carries the news of them.
  redis:
    image: redis:7
    restart: unless-stopped
    user: redis
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s
      retries: 20

volumes:
  backups:
  data:
  postgres:
