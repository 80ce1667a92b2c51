name: Planwright
description: Reviews Terraform and OpenTofu pull requests with one plan comment, a merge gate and /apply.
branding:
  icon: git-pull-request
  color: purple

inputs:
  github-token:
    description: The token for fetching the commits, commenting and setting the status.
    default: ${{ github.token }}
  app-id:
    description: >-
      The id or client id of a GitHub App to act as, in place of github-token. The Action makes and renews its tokens,
      so an apply may take longer than the hour that one lasts.
    required: false
  private-key:
    description: That App's private key.
    required: false
  plan-json:
    description: >-
      Report on plans that an earlier step made, instead of planning. One glob a line, from the workspace, for files
      written by `terraform show -json`. A line that starts with `!` excludes files.
    required: false

outputs:
  passed:
    description: '`true` if the gate passes, or in a check for drift if all is clean. Otherwise `false`.'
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
  plans-path:
    description: The path of a folder with each project's masked plan, in the JSON of `terraform show -json`.
  drifted:
    description: 'In a check for drift, `true` if some project has drifted, otherwise `false`.'
  unsaved-state-path:
    description: >-
      Set if a backend did not take the state after an apply: the files that hold its only copy, one a line. The runner
      deletes them when the job ends.

runs:
  using: node24
  main: dist/action.js
