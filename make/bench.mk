# The benchmark. docs/performance.md describes it.

BENCH_PEER := bench/postgraphile
BENCH_NEEDS := build $(BENCH_PEER)/node_modules/.package-lock.json

# PostGraphile needs Node 22, and server.ts a Node that runs TypeScript as it is.
ifneq ($(shell node --print 'Boolean(process.features.typescript)' 2>/dev/null),true)
BENCH_NODE := .tools/node-22/bin/node
BENCH_NEEDS += $(BENCH_NODE)
BENCH_ENV := PATH="$(CURDIR)/$(dir $(BENCH_NODE)):$$PATH"

$(BENCH_NODE):
	@command -v micromamba >/dev/null || { echo "The benchmark needs Node 22.18 or later, or micromamba to fetch it." >&2; exit 1; }
	micromamba create --yes --quiet --prefix '$(CURDIR)/.tools/node-22' --override-channels --channel conda-forge 'nodejs>=22.18,<23'
endif

.PHONY: bench bench-quick

check: bench-quick

bench: $(BENCH_NEEDS) ## Measure, and rewrite docs/performance.md; ARGS= adds flags, then sections
	$(BENCH_ENV) go run ./bench $(ARGS)

bench-quick: $(BENCH_NEEDS) ## Run the benchmark at tiny sizes, to check every contender's answers
	cd $(BENCH_PEER) && node_modules/.bin/tsc
	$(BENCH_ENV) go run ./bench --quick $(ARGS)
