# With this flag, and without cgo, everything shares compiled packages with the kernel.
export GOFLAGS := $(shell go env GOFLAGS) -gcflags=all=-dwarf=false

DEV = CGO_ENABLED=0 go run ./internal/app/dev
PYTEST = $(DEV) pytest --numprocesses logical --maxprocesses 6 --dist worksteal --durations 10
# The compiler is short-lived, so it need not collect much garbage.
COMPILE = GOGC=400
# The library's packages, which the race detector covers.
LIBRARY = $(shell go list ./... | grep -Ev '^[^/]*/[^/]*/[^/]*/(bench|cmd|notebooks)(/|$$)')
PLATFORMS = linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
DIST = dist
PINS = $(DEV) uv pip compile --quiet --universal --python-version 3.10 --no-header --no-annotate

.PHONY: lab setup test test-all test-go test-quick test-rest test-image guard race lint bench bench-cell dist pins

lab:
	go run ./cmd/tblab lab

setup:
	CGO_ENABLED=0 go run ./cmd/tblab lab --setup-only

test: test-go test-quick

test-all: test test-rest

# Vet is part of lint.
test-go: setup
	CGO_ENABLED=0 go test -vet=off -timeout 30m ./...

test-quick: setup
	$(PYTEST) -m quick

test-rest: setup
	$(PYTEST) -m 'not quick'

# Builds the Dockerfile on stand-in bases. It is slow and needs root, so it is not part of CI.
test-image:
	.ci/image

# The quick part of the comparison with the releases, which needs no JupyterLab.
guard:
	$(DEV) pytest --quiet e2e/test_release.py

# The slowest package starts first, so that the others run beside it.
race:
	$(COMPILE) go build -race $(filter-out %/internal,$(LIBRARY))
	go test -race -vet=off -short -timeout 30m ./tbmodels $(LIBRARY)

lint:
	@files=$$(gofmt -l .) && test -z "$$files" || { echo "gofmt would change: $$files"; exit 1; }
	go mod tidy -diff
	$(COMPILE) $(DEV) golangci-lint run ./...
	$(DEV) ruff check
	$(DEV) ruff format --check
	$(DEV) mypy $$(find bench internal -name '*.py' | grep -Ev '/testdata/|/test_')
	$(DEV) shellcheck .ci/run .ci/dist .ci/image internal/app/lab/files/bin/*
	$(DEV) hadolint Dockerfile

bench:
	go run ./bench
	$(MAKE) bench-cell

bench-cell:
	go run ./internal/app/lab/cellbench

dist:
	.ci/dist "$(DIST)" $(PLATFORMS)

# Resolves the Python pins again, after a version has been changed in a .in file.
pins:
	$(PINS) internal/app/lab/pins/lab.in -o internal/app/lab/pins/lab.txt
	for list in $$(git ls-files '*/pins/*.in' | grep -v /lab.in); do \
		$(PINS) -c internal/app/lab/pins/lab.txt $$list -o $${list%.in}.txt || exit; \
	done
