#!/bin/sh
# Fails if gqlgen's output is stale. It generates in a copy, so the checkout never changes.
set -eu
cd "$(dirname "$0")/.."

copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -R go.mod go.sum gqlgen.yml schema.graphqls graph internal migrations "$copy"

# With -trimpath the build cache does not depend on the copy's path.
(cd "$copy" && GOFLAGS="${GOFLAGS:-} -trimpath" go tool gqlgen generate)
if ! diff -ru graph "$copy/graph"; then
	echo "The generated code is stale: run 'make generate' and commit the result." >&2
	exit 1
fi
