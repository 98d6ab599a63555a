# Tests that need Postgres's client programs, which some installations lack.

.PHONY: test-restore

test-restore: ## Run the documented pg_dump and restore under each strategy
	go test -tags pgdump -run TestTheDocumentedRestore $(TEST_FLAGS) ./internal/admin/transfer

check: test-restore
