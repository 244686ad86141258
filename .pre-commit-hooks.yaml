- id: implint
  name: implint check
  description: Lint IMP programs
  entry: implint check --force-exclude
  language: python
  files: \.(imp|while)$
  require_serial: true
- id: implint-fmt
  name: implint fmt
  description: Format IMP programs
  entry: implint fmt --force-exclude
  language: python
  files: \.(imp|while)$
  require_serial: true
