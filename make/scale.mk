# Tests that need more than Postgres. docs/scaling.md describes what they show.

.PHONY: test-pgbouncer test-failover

check: test-pgbouncer

test-pgbouncer: ## Test behind PgBouncer in transaction mode
	go test -count=1 -tags pgbouncer -run PgBouncer $(TEST_FLAGS) ./test

test-failover: ## Kill a Patroni cluster's primary under load, and print the time without writes
	go test -count=1 -tags failover -run Failover -v $(TEST_FLAGS) ./test
