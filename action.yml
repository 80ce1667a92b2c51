name: Planwright
description: Reviews Terraform and OpenTofu pull requests with one plan comment, a merge gate and /apply.
branding:
  icon: git-pull-request
  color: purple

inputs:
  github-token:
    description: The token for fetching the commits, commenting and setting the status.
    default: ${{ github.token }}
  plan-json:
    description: >-
      Report on plans that an earlier step made, instead of planning. One glob a line, from the workspace, for files
      written by `terraform show -json`. A line that starts with `!` excludes files.
    required: false

outputs:
  passed:
    description: '`true` if the gate passes, otherwise `false`.'
  add:
    description: How many resources are created, replacements included.
  change:
    description: How many resources are updated.
  destroy:
    description: How many resources are destroyed, replacements included.
  replace:
    description: How many resources are replaced.
  move:
    description: How many resources move to another address.
  import:
    description: How many resources are imported.
  forget:
    description: How many resources leave the state without being destroyed.
  report-path:
    description: The path of a file with the report, as `planwright review --format json` prints it.

runs:
  using: node24
  main: dist/action.js
