GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := $(CURDIR)/bin/golangci-lint-$(GOLANGCI_LINT_VERSION)
WAZERO_VERSION := v1.12.0
WAZERO := $(CURDIR)/bin/wazero-$(WAZERO_VERSION)

# Builds with the same flags share Go's cache.
export GOFLAGS += -trimpath

.PHONY: build test test-long test-wasi test-arm64 test-dist dist race lint vet bench bench-peers fuzz reference

# With no cgo the command is static, and starts sooner.
build:
	CGO_ENABLED=0 go build -o bin/lispm ./cmd/lispm

# Some tests build programs of their own, whose sources Go's cache of results does not see.
test:
	go test -count=1 -short ./...

# All of make test, and the soak tests, eager collection, the suites on space under every engine, every pair of boundary operands and the builds for other platforms.
test-long:
	go test -count=1 -timeout 20m ./...
	$(MAKE) -j2 test-wasi test-dist

# Native code for arm64, under Debian's qemu-user-static. An emulator shows no speed, and has no instruction cache to get wrong.
ON_ARM64 = GOARCH=arm64 go test -count=1 -short -exec qemu-aarch64-static
test-arm64:
	$(ON_ARM64) ./lispm/internal/native
	$(ON_ARM64) ./tests/differential -run 'HotPrograms|RandomPrograms' -programs 20
	$(ON_ARM64) ./lispm/internal/robustness -run 'Opcode'
	$(ON_ARM64) ./lispm -run 'Native|HotCode|NotDisturbed|Coroutine'
	GOARCH=arm64 go build -o bin/lispm-arm64 ./cmd/lispm
	qemu-aarch64-static bin/lispm-arm64 test --native eager tests/lisp
	qemu-aarch64-static bin/lispm-arm64 --stats examples/fib-1000000.lispm 2>&1 | grep 'compiled natively  *[1-9]'

# The Lisp suites but for the slower ones on space, a time limit and deep source, on the command built for WebAssembly.
ON_WASI = $(WAZERO) run -cachedir bin/wazero-cache -mount .:/ bin/lispm.wasm
test-wasi: $(WAZERO)
	GOOS=wasip1 GOARCH=wasm go build -o bin/lispm.wasm ./cmd/lispm
	$(ON_WASI) test tests/lisp/*.cases tests/lisp/srfi-64-test.scm tests/lisp/space-test.scm
	$(ON_WASI) --timeout 100ms -e '(let loop () (loop))' 2>&1 | grep 'time limit exceeded'
	$(ON_WASI) -e "(eval (fold (lambda (i form) (list '+ 1 form)) 0 (iota 9000)))" 2>&1 | grep 'host stack limit'

$(WAZERO):
	GOBIN=$(CURDIR)/bin go install github.com/tetratelabs/wazero/cmd/wazero@$(WAZERO_VERSION)
	mv bin/wazero $@

PLATFORMS = linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
dist:
	rm -rf dist
	go run ./internal/dist dist $(PLATFORMS)

# Builds one archive for each system, unpacks this machine's elsewhere, and runs it.
test-dist: PLATFORMS = $(sort $(shell go env GOOS)/$(shell go env GOARCH) darwin/arm64 windows/amd64)
test-dist: dist
	cd dist && sha256sum --check --quiet SHA256SUMS
	folder=$$(mktemp -d) && trap 'rm -r "$$folder"' EXIT && \
	tar -xzf dist/lispm-*-$$(go env GOOS)-$$(go env GOARCH).tar.gz -C "$$folder" && cd "$$folder"/lispm-* && \
	./lispm version && test "$$(./lispm examples/fib-1000000.lispm)" = 811013307

# The memory profiler's tests use one goroutine, and are slow under the detector.
race:
	go test -race -short -skip 'TestProfile|TestClearing' ./lispm ./examples/...

lint: $(GOLANGCI_LINT)
	$(GOLANGCI_LINT) run ./...
	cd tests/bench && $(GOLANGCI_LINT) run ./...

vet:
	go vet ./...
	go build ./...
	cd tests/bench && go vet ./...

$(GOLANGCI_LINT):
	GOBIN=$(CURDIR)/bin go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)
	mv bin/golangci-lint $@

# The Go peers come as modules. SECTIONS may name some of: workloads start compile collector profiler.
bench: build bench-peers
	cd tests/bench && go run ./table $(SECTIONS)
	$(if $(SECTIONS),,cd tests/bench && go test -run '^$$' -bench .)

bench-peers:
	@for peer in lua5.4 luajit guile time; do \
		env $$peer --version >/dev/null 2>&1 || env $$peer -v >/dev/null 2>&1 || \
		{ echo "make bench needs $$peer; on Debian: apt-get install lua5.4 luajit guile-3.0 time"; exit 1; }; \
	done

FUZZTIME ?= 2m
fuzz:
	@grep -r --include='*_test.go' '^func Fuzz' . | sed -E 's|^(.*)/[^/]*:func (Fuzz[A-Za-z]*).*|\1 \2|' | \
	while read -r package target; do go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) "$$package" || exit 1; done

reference:
	go test ./lispm/internal/manual -run TestReferenceIsCurrent -update
