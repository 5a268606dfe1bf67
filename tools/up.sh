#!/bin/sh
# `make up`: makes what is missing of the passwords and the first key, and starts Compose.
set -eu
cd "$(dirname "$0")/.."

fail() {
  echo "make up: $*" >&2
  exit 1
}

again="Nothing is lost: mend the cause, and run 'make up' again."

# A variable's value as Compose finds it: in the environment, or else last in .env.
setting() {
  printenv "$1" && return
  [ ! -f .env ] || sed -nE "s/^[[:space:]]*(export +)?$1[[:space:]]*[=:][[:space:]]*//p" .env |
    tail -n 1 | tr -d "\"'\r"
}

add_password() {
  password=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')
  # The file's last line may lack its newline.
  [ -z "$(tail -c 1 .env)" ] || echo >>.env
  echo "$1=$password" >>.env
  echo "Added $1 to .env."
}

command -v docker >/dev/null ||
  fail "Docker is not installed. Install it with its Compose plugin, or use 'make run', which needs neither."
docker compose version >/dev/null 2>&1 ||
  fail "Docker has no Compose plugin. Install Docker Compose 2 or later."
docker info >/dev/null ||
  fail "Docker does not answer. Start it, and check that your user may use it."

# Postgres takes its password only when its volume is new.
project=$(setting COMPOSE_PROJECT_NAME)
volume=${project:-airward}_postgres
if [ -z "$(setting POSTGRES_PASSWORD)" ] && docker volume inspect "$volume" >/dev/null 2>&1; then
  fail "the volume $volume holds a database, but .env has no POSTGRES_PASSWORD for it." \
    "A new password would not open that database, so put back the .env that was made with it."
fi

(umask 077 && : >>.env)
chmod 600 .env
for name in POSTGRES_PASSWORD REDIS_PASSWORD; do
  [ -n "$(setting $name)" ] || add_password $name
done

docker compose build || fail "the image was not built. $again"

# Running a command starts Postgres and Redis first, and migrates.
keys=$(docker compose run --rm -T api airward keys list) ||
  fail "the database did not start, or was not migrated: see 'docker compose logs'. $again"
case $keys in
*"created "[0-9]*) ;;
*)
  # It is shown before the next step can fail, because it is stored only as a digest.
  key=$(docker compose run --rm -T api airward keys create admin --role admin) ||
    fail "the first key was not made. $again"
  echo "This is the first key, named admin. Save it now: it cannot be shown again."
  echo "$key"
  ;;
esac

docker compose up -d --wait ||
  fail "Airward did not start: see 'docker compose ps' and 'docker compose logs'. $again"
port=$(setting AIRWARD_PORT)
echo "Airward is at http://127.0.0.1:${port:-8000}"
