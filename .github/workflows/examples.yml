# Runs the Action as this pull request has it, on this pull request's changes to examples/.
name: Examples

on:
  pull_request:
    paths: [examples/**, action.yml, dist/**]

permissions:
  contents: read
  pull-requests: write
  statuses: write

jobs:
  review:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      # Only because the Action itself comes from this repository.
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - id: planwright
        uses: ./
      - name: Check the outputs
        env:
          REPORT: ${{ steps.planwright.outputs.report-path }}
        run: jq --exit-status '.format_version == "1" and .passed' "$REPORT"
