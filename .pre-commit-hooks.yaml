- id: studypower-validate
  name: validate study files
  description: Report every error in a study, without solving it.
  entry: studypower validate --changed
  language: python
  # Studies, whatever else lies with them, and locks and tables anywhere.
  files: &files (?i)(^|/)(specs|studies)/([^/]+$|(?!.*\.ya?ml$))|\.(lock\.json|csv|tsv|txt|dat|xlsx)$
  require_serial: true
- id: studypower-check
  name: check studies against their locks
  description: Recompute each study, and fail if it differs from its lock.
  entry: studypower check --changed
  language: python
  files: *files
  require_serial: true
