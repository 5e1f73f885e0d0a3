version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, gocritic, misspell, nilerr, revive, unconvert, unparam, wastedassign]
  settings:
    errcheck:
      exclude-functions:
        # A buffered writer reports its first error from Flush, and a failed log line is not worth one.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        # Temporary files.
        - os.Remove
        - os.RemoveAll
    gocritic:
      disabled-checks: [ifElseChain]
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: var-naming
        - name: error-strings
        - name: context-as-argument
        - name: unused-parameter
    # The layers of docs/architecture.md. Each rule lists all of Newel that its packages may import.
    depguard:
      rules:
        base:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/model/*.go"
            - "${config-path}/plugin/*.go"
            - "${config-path}/internal/base/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
        # It trusts nothing of the solver.
        witness:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/base/witness/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/tolerance
        diagrams:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/pricing/dd/*.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/plugin
        jobs:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/jobs/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/jobs/
        presolve:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/presolve/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
        structure:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/structure/**.go"
            - "!${config-path}/internal/structure/detect/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/structure/
        # The one import from below: detect asks which rows are knapsack rows.
        detect:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/structure/detect/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/structure/
            - github.com/newel-solver/newel/internal/search/chain/knapsackrows
        formats:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/formats/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/jobs/
            - github.com/newel-solver/newel/internal/structure/
            - github.com/newel-solver/newel/internal/formats
            - github.com/xuri/excelize/v2
            - github.com/xuri/efp
        lpsolver:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/lpsolver/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/lpsolver/
            - github.com/ebitengine/purego
        search:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/search/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/structure/
            - github.com/newel-solver/newel/internal/lpsolver/
            - github.com/newel-solver/newel/internal/search/
        # The two chain searches know only their own forms.
        kernels:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/search/chain/banded/**.go"
            - "${config-path}/internal/search/chain/general/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
        pricer:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/pricer/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/presolve
            - github.com/newel-solver/newel/internal/structure/blockform$
            - github.com/newel-solver/newel/internal/lpsolver/linear
            - github.com/newel-solver/newel/internal/lpsolver/certified
            - github.com/newel-solver/newel/internal/search/
            - github.com/newel-solver/newel/internal/pricer/
            - github.com/newel-solver/newel/pricing/dd
        # No engine imports another, names a back end, or knows a pricer by more than its interface.
        engines:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/engine/**.go"
            - "!${config-path}/internal/engine/branchprice/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/presolve
            - github.com/newel-solver/newel/internal/structure/blockform$
            - github.com/newel-solver/newel/internal/lpsolver/linear
            - github.com/newel-solver/newel/internal/lpsolver/certified
            - github.com/newel-solver/newel/internal/search/
            - github.com/newel-solver/newel/internal/pricer/subproblem
        branchprice:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/engine/branchprice/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/presolve
            - github.com/newel-solver/newel/internal/structure/blockform$
            - github.com/newel-solver/newel/internal/lpsolver/linear
            - github.com/newel-solver/newel/internal/lpsolver/certified
            - github.com/newel-solver/newel/internal/search/
            - github.com/newel-solver/newel/internal/pricer/subproblem
            - github.com/newel-solver/newel/internal/engine/branchprice/
        strategy:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/strategy/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/lpsolver/linear
        conflict:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/solve/conflict/**.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/base/
            - github.com/newel-solver/newel/internal/presolve/lattice
            - github.com/newel-solver/newel/internal/lpsolver/linear
        internal:
          files: ["!$test", "${config-path}/internal/**/*.go", "!${config-path}/internal/report/*.go", "!${config-path}/internal/bench/*.go"]
          deny:
            - pkg: github.com/newel-solver/newel$
            - pkg: github.com/newel-solver/newel/readers
            - pkg: github.com/newel-solver/newel/lp
            - pkg: github.com/newel-solver/newel/decomposition
            - pkg: github.com/newel-solver/newel/cuts
            - pkg: github.com/newel-solver/newel/pricing$
        solve:
          files: ["!$test", "${config-path}/internal/solve/*.go"]
          deny:
            - pkg: github.com/newel-solver/newel/internal/formats
            - pkg: github.com/newel-solver/newel/internal/report
            - pkg: github.com/newel-solver/newel/internal/bench
        report:
          files: ["!$test", "${config-path}/internal/report/*.go", "${config-path}/*.go"]
          deny:
            - pkg: github.com/newel-solver/newel/internal/bench
        examples:
          files: ["!$test", "${config-path}/examples/*/*.go"]
          deny:
            - pkg: github.com/newel-solver/newel/internal
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/newel-solver]
