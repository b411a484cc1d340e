- id: studypower-validate
  name: validate study files
  description: Report every error in a study, without solving it.
  entry: studypower validate
  language: python
  files: (^|/)(specs|studies)/[^/]+\.ya?ml$
- id: studypower-check
  name: check studies against their locks
  description: Recompute each study, and fail if it differs from its lock.
  entry: studypower check
  language: python
  files: (^|/)(specs|studies)/[^/]+\.ya?ml$
  require_serial: true
