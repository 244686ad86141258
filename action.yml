name: implint
description: Lint IMP (While) programs, and prove their assertions or show an input that fails them
branding:
  icon: check-circle
  color: green
inputs:
  paths:
    description: Files and folders to check, one a line
    default: .
  format:
    description: The report's format; `github` annotates the pull request
    default: github
  output:
    description: The file to write the report to; by default it goes to the log
    default: "-"
  args:
    description: More flags for `implint check`, one a line, such as `--pre=n >= 0`
    default: ""
runs:
  using: composite
  steps:
    - name: Install implint
      shell: bash
      run: |
        cargo install --locked --path "$GITHUB_ACTION_PATH" --root "$RUNNER_TEMP/implint"
        echo "$RUNNER_TEMP/implint/bin" >> "$GITHUB_PATH"
    - name: Check
      shell: bash
      # Inputs come through the environment, so that the shell never reads them as code.
      env:
        PATHS: ${{ inputs.paths }}
        FORMAT: ${{ inputs.format }}
        OUTPUT: ${{ inputs.output }}
        ARGS: ${{ inputs.args }}
      run: |
        set -f
        IFS=$'\n'
        "$RUNNER_TEMP/implint/bin/implint" check --format="$FORMAT" --output="$OUTPUT" $ARGS -- $PATHS
