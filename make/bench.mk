# The benchmark. bench/README.md describes it.

BENCH_PEER := bench/postgraphile
BENCH_COMMIT := $(lastword $(shell cat test/release/releases.txt))
BENCH_RELEASE := .tools/gateway-$(BENCH_COMMIT)
OPENFGA_VERSION := v1.23.0
OPENFGA := .tools/openfga-$(OPENFGA_VERSION)/openfga
BENCH = $(BENCH_ENV) go run ./bench --released $(BENCH_RELEASE) --openfga $(OPENFGA)
BENCH_NEEDS := build $(BENCH_RELEASE) $(BENCH_PEER)/node_modules/.package-lock.json bench-node

# PostGraphile needs Node 22, and server.ts a Node that runs TypeScript as it is.
# Only recipes expand NODE_TOO_OLD, so other targets do not start Node.
BENCH_NODE := .tools/node-22/bin/node
NODE_TOO_OLD = $(if $(filter true,$(shell node --print 'Boolean(process.features.typescript)' 2>/dev/null)),,yes)
BENCH_ENV = $(if $(NODE_TOO_OLD),PATH="$(CURDIR)/$(dir $(BENCH_NODE)):$$PATH")

bench-node:
	$(if $(NODE_TOO_OLD),@$(MAKE) --silent $(BENCH_NODE))

$(BENCH_NODE):
	@command -v micromamba >/dev/null || { echo "The benchmark needs Node 22.18 or later, or micromamba to fetch it." >&2; exit 1; }
	micromamba create --yes --quiet --prefix '$(CURDIR)/.tools/node-22' --override-channels --channel conda-forge 'nodejs>=22.18,<23'

# The latest release, compiled as bin/gateway is.
$(BENCH_RELEASE): VERSION := $(BENCH_COMMIT)
$(BENCH_RELEASE):
	@git cat-file -e '$(BENCH_COMMIT)^{commit}' || { echo "The benchmark builds the release from git: run it in a clone with the whole history." >&2; exit 1; }
	tree=$$(mktemp -d) && trap 'rm -rf "$$tree"' EXIT && git archive $(BENCH_COMMIT) | tar -x -C "$$tree" && \
		cd "$$tree" && $(GO_BUILD) -o '$(CURDIR)/$@' ./cmd/gateway

$(OPENFGA):
	GOBIN='$(CURDIR)/$(@D)' CGO_ENABLED=0 go install github.com/openfga/openfga/cmd/openfga@$(OPENFGA_VERSION)

.PHONY: bench bench-quick bench-node bench-openfga test-postgraphile

bench-openfga: $(OPENFGA)

check: bench-quick test-postgraphile

test-postgraphile: $(BENCH_PEER)/node_modules/.package-lock.json bench-node ## Query protected tables through PostGraphile
	$(BENCH_ENV) go test -tags postgraphile -run TestPostGraphile $(TEST_FLAGS) ./test

bench: $(BENCH_NEEDS) ## Measure, and write the tables to bench/results; ARGS= adds flags, then sections
	@$(MAKE) --silent bench-openfga || echo "OpenFGA could not be installed, so its rows are left out." >&2
	$(BENCH) $(ARGS)

bench-quick: $(BENCH_NEEDS) ## Run the benchmark at tiny sizes, to check every contender's answers
	cd $(BENCH_PEER) && node_modules/.bin/tsc
	$(BENCH) --quick $(ARGS)
