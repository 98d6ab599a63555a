# The release test. It builds each commit in test/release/releases.txt from git.

.PHONY: test-release

test-release: ## Upgrade from each released commit, and fail if anything that it offered is gone
	go test -count=1 -tags release $(TEST_FLAGS) ./test/release
