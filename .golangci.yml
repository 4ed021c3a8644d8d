version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    # Imports run down the picture in docs/architecture.md. Tests may import upwards.
    depguard:
      rules:
        # Leaf helpers know nothing of the problem.
        base:
          list-mode: strict
          files: ['${base-path}/internal/base/**', '!$test']
          allow:
            - $gostd
            - github.com/pindown-opt/pindown/internal/base
        # The model knows no solver.
        model:
          list-mode: strict
          files: ['${base-path}/model/**', '!$test']
          allow:
            - $gostd
            - github.com/pindown-opt/pindown/model
            - github.com/pindown-opt/pindown/internal/base
        # The checker takes no comparison, sum or algorithm from a solver.
        checker:
          list-mode: strict
          files: ['${base-path}/integrality/**', '${base-path}/internal/matrix/**', '!$test']
          allow:
            - $gostd
            - github.com/pindown-opt/pindown/integrality
            - github.com/pindown-opt/pindown/model$
            - github.com/pindown-opt/pindown/internal/matrix
            - github.com/pindown-opt/pindown/internal/base
        # A backend does not know who chose it.
        backends:
          list-mode: strict
          files: ['${base-path}/backends/**', '!$test']
          allow:
            - $gostd
            - github.com/pindown-opt/pindown/backends
            - github.com/pindown-opt/pindown/integrality
            - github.com/pindown-opt/pindown/model
            - github.com/pindown-opt/pindown/internal/matrix
            - github.com/pindown-opt/pindown/internal/base
            - gonum.org/v1/gonum
            - golang.org/x/sys
        # A program that imports the root compiles no database, spreadsheet, plot or Parquet code.
        library:
          list-mode: strict
          files: ['${base-path}/*.go', '${base-path}/internal/{online,plan,solve}/**', '!$test']
          allow:
            - $gostd
            - github.com/pindown-opt/pindown/internal/online
            - github.com/pindown-opt/pindown/internal/plan
            - github.com/pindown-opt/pindown/internal/solve
            - github.com/pindown-opt/pindown/backends
            - github.com/pindown-opt/pindown/integrality
            - github.com/pindown-opt/pindown/model
            - github.com/pindown-opt/pindown/internal/matrix
            - github.com/pindown-opt/pindown/internal/base
            - golang.org/x/sync
        # Sources and datasets share these, so they know neither.
        plumbing:
          files: ['${base-path}/internal/{remote,tabular}/**', '!$test']
          deny:
            - pkg: github.com/pindown-opt/pindown/cmd
            - pkg: github.com/pindown-opt/pindown/parquet
            - pkg: github.com/pindown-opt/pindown/dataset
            - pkg: github.com/pindown-opt/pindown/source
            - pkg: github.com/pindown-opt/pindown$
            - pkg: github.com/pindown-opt/pindown/backends
            - pkg: github.com/pindown-opt/pindown/integrality
            - pkg: github.com/pindown-opt/pindown/internal/online
            - pkg: github.com/pindown-opt/pindown/internal/plan
            - pkg: github.com/pindown-opt/pindown/internal/solve
        # A source knows no dataset.
        source:
          files: ['${base-path}/source/**', '!$test']
          deny:
            - pkg: github.com/pindown-opt/pindown/cmd
            - pkg: github.com/pindown-opt/pindown/parquet
            - pkg: github.com/pindown-opt/pindown/dataset
            - pkg: github.com/pindown-opt/pindown/internal/online
            - pkg: github.com/pindown-opt/pindown/internal/plan
            - pkg: github.com/pindown-opt/pindown/internal/solve
        # The engine and its seams know no format, driver or cloud.
        dataset:
          files: ['${base-path}/dataset/*.go', '${base-path}/dataset/{expr,files,node,internal}/**', '!${base-path}/dataset/internal/lake/**', '!$test']
          deny:
            - pkg: github.com/pindown-opt/pindown/parquet
            - pkg: github.com/pindown-opt/pindown/dataset/internal/lake
            - pkg: github.com/pindown-opt/pindown/dataset/delta
            - pkg: github.com/pindown-opt/pindown/dataset/iceberg
            - pkg: github.com/pindown-opt/pindown/dataset/text
            - pkg: github.com/pindown-opt/pindown/dataset/sql
            - pkg: github.com/pindown-opt/pindown/dataset/s3
            - pkg: github.com/pindown-opt/pindown/dataset/httpfile
            - pkg: github.com/parquet-go
            - pkg: github.com/jackc
            - pkg: github.com/aws
            - pkg: github.com/trinodb
        # Only the command imports the command.
        formats:
          files: ['${base-path}/{dataset,parquet,examples}/**', '!$test']
          deny:
            - pkg: github.com/pindown-opt/pindown/cmd
            - pkg: github.com/pindown-opt/pindown/internal/online
            - pkg: github.com/pindown-opt/pindown/internal/plan
            - pkg: github.com/pindown-opt/pindown/internal/solve
        # The command solves and runs only through the front door.
        command:
          files: ['${base-path}/cmd/**', '!${base-path}/cmd/internal/bench/**', '!$test']
          deny:
            - pkg: github.com/pindown-opt/pindown/internal/online
            - pkg: github.com/pindown-opt/pindown/internal/solve
        # Generators and reference data are for tests and benchmarks.
        product:
          files: ['!$test', '!${base-path}/internal/testutil/**', '!${base-path}/cmd/internal/bench/**', '!**/*test/*.go']
          deny:
            - pkg: github.com/pindown-opt/pindown/internal/testutil
        # A new folder needs a rule of its own before it can import anything.
        unplaced:
          list-mode: strict
          files: ['${base-path}/*/**', '!${base-path}/{backends,cmd,dataset,examples,integrality,model,parquet,source}/**', '!${base-path}/internal/{base,matrix,online,plan,remote,solve,tabular,testutil}/**']
          allow:
            - $gostd
    errcheck:
      # A bufio.Writer keeps its first error for Flush.
      exclude-functions:
        - (*bufio.Writer).Write
        - (*bufio.Writer).WriteByte
        - (*bufio.Writer).WriteString
    misspell:
      locale: ""
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
