# Tests that need Postgres's client programs, which some installations lack.

.PHONY: test-restore

test-restore: ## Run the documented pg_dump and restore, and compare dumps around unprotect
	go test -tags pgdump -run 'TestTheDocumentedRestore|TheDumpIsAsBefore' $(TEST_FLAGS) ./internal/admin/transfer ./internal/admin/protect

check: test-restore
