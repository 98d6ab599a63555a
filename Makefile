# `make help` lists the targets. Each file in make/ adds those of one topic.

.DEFAULT_GOAL := build
.DELETE_ON_ERROR:

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
GO_BUILD = CGO_ENABLED=0 go build -trimpath -buildvcs=false -ldflags '-s -w -X main.version=$(VERSION)'

# The `ignore` line of go.mod keeps Go files under node_modules out of ./...
PKGS ?= ./...
TEST_FLAGS ?= -timeout 30m

LINT_VERSION := v2.15.0
LINT := .tools/golangci-lint-$(LINT_VERSION)/golangci-lint

include $(wildcard make/*.mk)

.PHONY: build dev test vet lint generate flag-docs check-generated check-tidy check help playground

build: playground ## Build bin/gateway
	$(GO_BUILD) -o bin/gateway ./cmd/gateway

dev: build ## Start Postgres and the gateway, with demo users; ARGS= adds flags
	@exec bin/gateway dev $(ARGS)

# ./test is the longest package and often waits, so it starts first instead of running alone at the end.
test: ## Run the Go tests under the race detector; PKGS= narrows them
	go test -race $(TEST_FLAGS) $(if $(filter ./...,$(PKGS)),./test) $(PKGS)

vet: ## Run go vet
	go vet -tags pgbouncer,failover,pgdump,postgraphile,reference,schemadump,release $(PKGS)

lint: $(LINT) ## Run golangci-lint; PKGS= narrows it
	$(LINT) run $(PKGS)

$(LINT):
	GOBIN='$(CURDIR)/$(@D)' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

generate: ## Regenerate the GraphQL code from schema.graphqls
	go tool gqlgen generate

flag-docs: ## Rewrite the flag tables of docs/configuration.md
	go test ./cmd/gateway -run TestConfigurationPageListsEveryFlag -update

check-generated: ## Fail if `make generate` would change anything
	scripts/check-generated.sh

check-tidy: ## Fail if `go mod tidy` would change anything
	go mod tidy -diff

check: vet lint check-generated check-tidy ## Run every check beyond `make test`

help: ## List these targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sort | awk -F ':.*## ' '{ printf "%-18s %s\n", $$1, $$2 }'
