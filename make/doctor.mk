.PHONY: protections

protections: ## Rewrite what `gateway doctor` expects, after changing a migration
	go test ./internal/admin/doctor -run TestExpectedProtectionsAreThoseOfTheMigrations -update
