# `make up` makes the two passwords and the first key: see docs/how-to/deploy.md.
name: airward

# These win over env_file, so each takes the value from .env itself if there is one.
x-environment: &environment
  AIRWARD_DATABASE_URL: ${AIRWARD_DATABASE_URL:-postgresql://airward@postgres:5432/airward}
  PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
  AIRWARD_BROKER_URL: ${AIRWARD_BROKER_URL:-redis://:${REDIS_PASSWORD}@redis:6379/0}
  AIRWARD_HEARTBEAT_FILE: ${AIRWARD_HEARTBEAT_FILE:-/tmp/airward-heartbeat}
  AIRWARD_PORT: ${AIRWARD_PORT:-8000}

x-airward: &airward
  build: .
  # By itself, Compose reads .env only to fill in this file's variables.
  env_file: .env
  environment: *environment
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-heartbeat: &heartbeat
  test: ["CMD-SHELL", "find \"$$AIRWARD_HEARTBEAT_FILE\" -mmin -1 | grep -q ."]
  interval: 10s
  start_period: 30s

services:
  postgres:
    # Another major release cannot open this one's volume: see docs/reference/service.md.
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: airward
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while it first sets itself up, the server answers on its socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "airward"]
      interval: 5s
      start_period: 30s

  redis:
    # The newest 8.x. It stores nothing, so it can move on freely.
    image: redis:8
    restart: unless-stopped
    # It carries only job ids, which are published again if it loses them.
    command: ["redis-server", "--save", "", "--requirepass", "${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s

  migrate:
    <<: *airward
    command: ["airward", "migrate"]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  api:
    <<: *airward
    command: ["airward", "serve"]
    ports:
      - "127.0.0.1:${AIRWARD_PORT:-8000}:${AIRWARD_PORT:-8000}"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:${AIRWARD_PORT:-8000}/readyz', timeout=10)"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *airward
    command: ["airward", "worker"]
    deploy:
      replicas: ${AIRWARD_WORKERS:-1}
    healthcheck: *heartbeat

  beat:
    <<: *airward
    command: ["airward", "beat"]
    healthcheck: *heartbeat

volumes:
  postgres:
