TAGS := lpsolve clp cbc
GOLANGCI_LINT := v2.12.2
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)

# Where scripts/install-programs.sh puts what it installs.
export PATH := $(PATH):$(CURDIR)/.tools/bin

.PHONY: build test test-engines lint bench dist release-check pictures clean

## build: bin/pindown with every solver
build:
	scripts/install-packages.sh solvers
	CGO_ENABLED=1 go build -tags '$(TAGS)' -ldflags '-X main.version=$(VERSION)' -o bin/pindown ./cmd/pindown

## test: the suite in every configuration, or in CONFIGS='pure lpsolve clp cbc race'
test:
	scripts/install-packages.sh solvers peers postgres
	scripts/install-programs.sh highs weed
	scripts/with-postgres.sh scripts/with-s3.sh scripts/test-matrix.sh $(CONFIGS)

## test-engines: the tests that need a Trino
test-engines:
	CGO_ENABLED=0 scripts/with-trino.sh go test -count=1 ./dataset/sql

## lint: gofmt, go vet under every tag, golangci-lint and shellcheck
lint: .tools/$(GOLANGCI_LINT)/golangci-lint
	scripts/install-packages.sh solvers shellcheck
	scripts/lint.sh $< $(TAGS)

.tools/%/golangci-lint:
	scripts/install-linter.sh $* '$(CURDIR)/$(@D)'

## bench: every table of docs/benchmarks.md, or those in TABLES='solve command ...'
bench: build
	scripts/install-packages.sh lemon peers postgres
	REQUIRE_ALL=1 scripts/install-programs.sh duckdb highs trino-server
	CGO_ENABLED=0 go build -o bin/pindown-pure ./cmd/pindown
	$(CXX) -O3 -march=native -o bin/lemon cmd/internal/bench/lemon/lemon.cc
	CGO_ENABLED=0 go run ./cmd/internal/bench -bin bin $(TABLES)

## dist: pure-Go archives for Linux, macOS and Windows, in dist/
dist:
	scripts/dist.sh '$(VERSION)'

## release-check: install and use the committed tree from outside the checkout
release-check:
	scripts/release-check.sh

## pictures: those in the README and docs/
pictures:
	go run ./cmd/pindown plan testdata/sensors.csv --delta 0.8 --plot docs/plan.png
	go run ./cmd/pindown curve testdata/sensors.csv --points 15 --plot docs/curve.png
	go run ./cmd/pindown run testdata/sensors.csv --delta 0.1 --plot docs/run.png
	go run ./cmd/pindown run testdata/latency.parquet --column latency_ms --quantile p50,p95,p99 --by 'day(time)' --by service \
		--where 'time >= 2026-02-02 and time < 2026-02-09' --plot docs/week.png

clean:
	rm -rf bin dist .tools
