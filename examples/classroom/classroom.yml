# In the template repository, this is .github/workflows/classroom.yml.
# grade.py and assignment.toml go in .github/grading/.
name: Autograding Tests
"on": [push, repository_dispatch]
permissions:
  checks: write
  actions: read
  contents: read
jobs:
  run-autograding-tests:
    runs-on: ubuntu-latest
    if: github.actor != 'github-classroom[bot]'
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install implint
      - id: implint
        run: python .github/grading/grade.py
      - uses: classroom-resources/autograding-grading-reporter@v1
        env:
          IMPLINT_RESULTS: ${{ steps.implint.outputs.result }}
        with:
          runners: implint
