# Releases the version in package.json: tags it, and moves the major tag that workflows refer to.
name: Release

on: workflow_dispatch

permissions:
  contents: read

concurrency: release

jobs:
  ci:
    if: github.ref_name == github.event.repository.default_branch
    uses: ./.github/workflows/ci.yml

  release:
    needs: ci
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - name: Tag the version and move its major tag
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          tag="v$(jq --raw-output .version package.json)"
          git tag "$tag"
          if [[ "$tag" == *-* ]]; then
            git push origin "refs/tags/$tag"
            gh release create "$tag" --verify-tag --generate-notes --prerelease
          else
            git push --atomic origin "refs/tags/$tag" "+refs/tags/$tag:refs/tags/${tag%%.*}"
            gh release create "$tag" --verify-tag --generate-notes
          fi
