# Proposes new tables of provider facts when providers have new releases. See docs/provider-facts.md.
name: Provider facts

on:
  schedule:
    - cron: '23 4 * * 1'
  workflow_dispatch:

permissions:
  contents: read

concurrency: provider-facts

jobs:
  # Reads others' source, so it has no right to write.
  refresh:
    if: github.ref_name == github.event.repository.default_branch || github.event_name == 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: '24'
          cache: npm
      - run: npm ci
      - run: npm run --silent facts -- refresh > report.md
      - run: npm run build
      - name: Collect the changes
        run: |
          git add --all src/runtime/providers/facts/tables dist
          git diff --cached --binary > tables.patch
      - uses: actions/upload-artifact@v4
        with:
          name: provider-facts
          path: |
            tables.patch
            report.md

  propose:
    needs: refresh
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
      pull-requests: write
    steps:
      - uses: actions/checkout@v5
      - uses: actions/download-artifact@v4
        with:
          name: provider-facts
          path: ${{ runner.temp }}
      - name: Open or update the pull request
        env:
          GH_TOKEN: ${{ github.token }}
          BRANCH: refresh-provider-facts
        run: |
          [ -s "$RUNNER_TEMP/tables.patch" ] || exit 0
          git switch --create "$BRANCH"
          git apply --index "$RUNNER_TEMP/tables.patch"
          git -c user.name='github-actions[bot]' -c user.email='41898282+github-actions[bot]@users.noreply.github.com' \
            commit --message 'Refresh the provider facts'
          git push --force origin "$BRANCH"
          head --bytes 60000 "$RUNNER_TEMP/report.md" > "$RUNNER_TEMP/body.md"
          if [ -n "$(gh pr list --head "$BRANCH" --json number --jq '.[].number')" ]; then
            gh pr edit "$BRANCH" --body-file "$RUNNER_TEMP/body.md"
          else
            gh pr create --head "$BRANCH" --title 'Refresh the provider facts' --body-file "$RUNNER_TEMP/body.md"
          fi
