# The benchmark. docs/performance.md describes it.

BENCH_PEER := bench/postgraphile
BENCH_NEEDS := build $(BENCH_PEER)/node_modules/.package-lock.json

.PHONY: bench bench-quick

check: bench-quick

bench: $(BENCH_NEEDS) ## Measure, and rewrite docs/performance.md; ARGS= adds flags, then sections
	go run ./bench $(ARGS)

bench-quick: $(BENCH_NEEDS) ## Run the benchmark at tiny sizes, to check every contender's answers
	cd $(BENCH_PEER) && node_modules/.bin/tsc
	go run ./bench --quick $(ARGS)
