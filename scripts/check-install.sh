#!/bin/sh
# Installs the gateway in both documented ways, outside the checkout, and runs the three-user story on each.
set -eu
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

run_story() {
	story=TestDevRunsTheThreeUserStory
	ROWGATE_TEST_BINARY=$1 go test -count=1 -v -run "^$story\$" ./cmd/gateway | tee "$work/story.log"
	# go test also succeeds when no test has that name.
	grep -q "^--- PASS: $story " "$work/story.log"
}

echo "== From an archive"
make dist DIST="$work/dist" PLATFORMS="$(go env GOOS)/$(go env GOARCH)"
(cd "$work/dist" && $(command -v sha256sum || echo shasum -a 256) -c SHA256SUMS)
tar -xzf "$work"/dist/*.tar.gz -C "$work"
run_story "$work"/rowgate_*/gateway

echo "== From a clone"
git clone --quiet "file://$PWD" "$work/clone"
make -C "$work/clone" build
run_story "$work/clone/bin/gateway"
