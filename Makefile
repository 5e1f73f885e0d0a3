# GNU make. See docs/architecture.md.
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
RELEASES := f4e4b65 fc98936 82de897 5f1ff10
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
GO_BUILD := CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.release=$(VERSION)"
FUZZ_TIME ?= 1m

DATA ?= data
TKP_URL ?= https://github.com/rchen234/DWB_cuts
GCG_URL ?= https://github.com/scipopt/gcg

LINT_VERSION := v2.15.0
LINT := bin/tools/$(LINT_VERSION)/golangci-lint
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := bin/tools/$(APIDIFF_VERSION)/apidiff
PYTHON_TOOLS := bin/tools/python-lint/bin
COMPAT_PYTHON := bin/tools/python-compat/bin
BUILD_WHEEL := NEWEL_WHEEL_VERSION=$(VERSION) python3 -m pip wheel --quiet --disable-pip-version-check --no-deps ./python --wheel-dir

.PHONY: build highs run test race lint lint-python wheel test-python compat fuzz data dist

build:
	$(GO_BUILD) -o bin/newel ./cmd/newel

# Without pip or a network, the embedded simplex stands in.
highs: build
	@bin/newel highs status 2>/dev/null || bin/newel highs install || echo "Going on without HiGHS."

run: highs
	bin/newel solve examples/bookings.tkp --method bcp

test: highs
	go test ./...

# The packages that run goroutines, on tests that are small enough for the detector.
race:
	go test -race ./internal/strategy/portfolio ./pricing/dd
	go test -race . ./internal/search/chain/banded ./internal/search/chain/general ./internal/solve -rapid.checks=10 \
		-run 'Threads|SearchAgreesWithAPlain|BothSolvers|AtOnce|Cancelling|Plugins|OneNode|RandomDecompositions|LazyRows'

$(LINT):
	GOBIN=$(abspath $(dir $@)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

lint: $(LINT)
	go build ./...
	go vet ./...
	$(LINT) run

$(PYTHON_TOOLS)/mypy:
	$$(tools/python-3.12.sh) -m venv $(dir $(PYTHON_TOOLS))
	$(PYTHON_TOOLS)/pip install --quiet --disable-pip-version-check ruff==0.17.8 mypy==2.5.0 hatchling==1.33.0 pulp==4.3.1

lint-python: $(PYTHON_TOOLS)/mypy
	$(PYTHON_TOOLS)/ruff check --no-cache
	$(PYTHON_TOOLS)/ruff format --no-cache --check
	$(PYTHON_TOOLS)/mypy --cache-dir bin/tools/mypy

wheel:
	rm -rf bin/wheel
	$(BUILD_WHEEL) bin/wheel

test-python: wheel
	tools/test-wheel.sh $(CURDIR)/bin/wheel/*.whl

$(APIDIFF):
	GOBIN=$(abspath $(dir $@)) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

$(COMPAT_PYTHON)/pytest:
	python3 -m venv $(dir $(COMPAT_PYTHON))
	$(COMPAT_PYTHON)/pip install --quiet --disable-pip-version-check highsbox==1.15.1 pulp==3.3.2 pyomo==6.11.0 pytest==9.2.0

compat: highs wheel $(APIDIFF) $(COMPAT_PYTHON)/pytest
	$(COMPAT_PYTHON)/pip install --quiet --disable-pip-version-check --force-reinstall --no-deps bin/wheel/*.whl
	COMPAT_PYTHON=$(abspath $(COMPAT_PYTHON))/python tools/compat.sh $(abspath $(APIDIFF)) $(RELEASES)

fuzz:
	for target in $$(go test ./internal/formats -list '^Fuzz' | grep '^Fuzz'); do \
		go test ./internal/formats -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZ_TIME) || exit 1; \
	done

data:
	python3 -B tools/data.py "$(DATA)" --instances "$(TKP_URL)" --values "$(GCG_URL)"

# An archive has the command and all of the source, so that every example runs in it. It needs a clone.
dist:
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=newel-$(VERSION)-$$os-$$arch; \
		mkdir -p dist/$$name; git ls-files | tar -cf - -T - | tar -xf - -C dist/$$name; \
		GOOS=$$os GOARCH=$$arch $(GO_BUILD) -o dist/$$name/ ./cmd/newel; \
		if [ $$os = windows ]; then (cd dist && python3 -m zipfile -c $$name.zip $$name); else tar -C dist -czf dist/$$name.tar.gz $$name; fi; \
		rm -r dist/$$name; \
		NEWEL_WHEEL_PLATFORM=$$platform $(BUILD_WHEEL) dist; \
	done
	cd dist && $$(command -v sha256sum || echo shasum -a 256) newel-* > SHA256SUMS
