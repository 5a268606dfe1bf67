#!/usr/bin/env bash
# Builds the Dockerfile with no Docker engine and no image registry, and has the image solve a job.
# A minimal Debian 12, whose Python is 3.11, stands in for the base image.
# Run it as root, with buildah and debootstrap installed. It leaves nothing behind.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=$PATH:/usr/sbin

if ((EUID)) || ! command -v buildah >/dev/null || ! command -v debootstrap >/dev/null; then
  echo "This check needs root, buildah and debootstrap." >&2
  exit 1
fi

work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
# A store of its own, so that nothing else can take the stand-in for the real base image.
buildah() { command buildah --root "$work/store" --runroot "$work/run" --storage-driver vfs "$@"; }
export BUILDAH_ISOLATION=chroot

echo "Making the base image."
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
debootstrap --variant=minbase --include=python3-venv,python-is-python3 \
  bookworm "$work/base" ${mirror:+"$mirror"} | tail -n 1
# pip in the image gets this machine's package index, and trusts the same authorities.
index=${PIP_INDEX_URL:-$(python3 -m pip config get global.index-url 2>/dev/null || true)}
cp "${PIP_CERT:-/etc/ssl/certs/ca-certificates.crt}" "$work/base/etc/pip-authorities.crt"
printf '[global]\ncert = /etc/pip-authorities.crt\n%s\n' "${index:+index-url = $index}" \
  >"$work/base/etc/pip.conf"
base=$(buildah from scratch)
buildah add --quiet "$base" "$work/base" /
buildah config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$base"
buildah commit --quiet --rm "$base" "$(sed -n 's/^FROM \([^ ]*\)$/\1/p' Dockerfile)"

buildah bud --pull-never --tag airward .

# The container shares this machine's network, so the server is kept to loopback.
buildah run --env AIRWARD_HOST=127.0.0.1 "$(buildah from --pull-never airward)" -- \
  python -c "$(cat tools/job_in_image.py)" <examples/marshals.json
