# The suite on a chosen Postgres. A version that is not installed is downloaded, as by `gateway dev`.

POSTGRES_TESTS := test-pg15 test-pg16 test-pg17 test-pg18

.PHONY: $(POSTGRES_TESTS)

test-pg18: ## Run the Go tests on Postgres 18; likewise test-pg15, test-pg16 and test-pg17

$(POSTGRES_TESTS): test-pg%:
	GATEWAY_POSTGRES_BIN= GATEWAY_POSTGRES_VERSION=$* go test -count=1 $(TEST_FLAGS) $(PKGS)
