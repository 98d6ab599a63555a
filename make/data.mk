# Tests that need Postgres's client programs, which some installations lack.

.PHONY: test-restore test-guides

test-restore: ## Run the documented pg_dump and restore, and compare dumps around unprotect
	go test -tags pgdump -run 'TestTheDocumentedRestore|TheDumpIsAsBefore' $(TEST_FLAGS) ./internal/admin/transfer ./internal/protect

test-guides: ## Run the guides' commands, which need psql
	go test -tags pgdump -run TestTheGuide $(TEST_FLAGS) ./docs

check: test-restore test-guides
