# The GitHub App's manifest: what to ask for when you register it. See docs/app.md.
name: Planwright
description: Reviews Terraform and OpenTofu pull requests.
public: false

default_events:
  - pull_request
  - issue_comment
  - merge_group
  - check_run

default_permissions:
  # The report, its annotations and its buttons.
  checks: write
  # Fetching commits. Make it `write` to use /apply, /state mv and apply.on_merge, whose locks are git refs.
  contents: read
  # GitHub sends issue_comment, for pull requests too, only with this. Make it `write` for the issue on drift.
  issues: read
  # And merge_group only with this.
  merge_queues: read
  # Who may give commands.
  metadata: read
  # Comments, reactions and suggestions.
  pull_requests: write
  # The gate.
  statuses: write
