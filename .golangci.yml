version: "2"
linters:
  default: standard
  enable:
    - bidichk
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - modernize
    - nilnesserr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        - (io.ReadCloser).Close # nothing can be lost by closing what was only read
        - github.com/tabtrust/tabtrust/internal/test/testkit.Refused # returns the error that it has checked
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
