# The release test. It builds each commit in test/release/releases.txt from git.

.PHONY: test-release test-release-guide

test-release: test-release-guide ## Upgrade from each released commit, and fail if anything that it offered is gone
	go test -count=1 -tags release $(TEST_FLAGS) ./test/release

test-release-guide: $(BENCH_RELEASE) ## Begin the guide to an existing database with the latest release, and end it with this checkout; needs psql
	go test -count=1 -tags pgdump,release -run OutlastsAnUpgrade $(TEST_FLAGS) ./docs
