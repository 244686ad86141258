- id: implint
  name: implint check
  description: Lint IMP programs
  entry: implint check
  language: rust
  files: \.(imp|while)$
  require_serial: true
- id: implint-fmt
  name: implint fmt
  description: Format IMP programs
  entry: implint fmt
  language: rust
  files: \.(imp|while)$
  require_serial: true
