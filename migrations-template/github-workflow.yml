# Reports what a pull request does to the database. hope-db must be among the project's npm dependencies.
name: hope-db

on: pull_request

permissions: {}

concurrency:
  group: hope-db-${{ github.event.pull_request.number }}
  cancel-in-progress: true

jobs:
  # This job installs what the branch asks for, so it gets no token that can write.
  review:
    runs-on: ubuntu-latest
    permissions:
      contents: read
    defaults:
      run:
        working-directory: . # the folder with hope-db.config.json
    env:
      BASE: origin/${{ github.base_ref }}
    outputs:
      report: ${{ steps.report.outputs.base64 }}
    steps:
      - uses: actions/checkout@v6
        with:
          ref: ${{ github.event.pull_request.head.sha }}
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 22
          package-manager-cache: false
      # Scripts must run: hope-db builds itself when it is installed from a git URL.
      - run: npm ci
      - name: Make sure that hope-db is the project's own
        id: installed
        run: |
          npm ls hope-db || { echo "::error::Add hope-db to package.json, from a git URL or a committed tarball"; exit 1; }
      - name: Write the report to the job's summary
        id: report
        run: |
          npx --no --offline -- hope-db review --base "$BASE" --format markdown --fail-on never > "$RUNNER_TEMP/review.md"
          cat "$RUNNER_TEMP/review.md" >> "$GITHUB_STEP_SUMMARY"
          echo "base64=$(base64 < "$RUNNER_TEMP/review.md" | tr -d '\n')" >> "$GITHUB_OUTPUT"
      - name: Annotate the protos
        run: npx --no --offline -- hope-db review --base "$BASE" --format github --fail-on error

  # A fork's token cannot comment. Its pull request still gets the summary, the annotations and the check.
  comment:
    needs: review
    if: ${{ !cancelled() && github.event.pull_request.head.repo.full_name == github.repository }}
    runs-on: ubuntu-latest
    permissions:
      pull-requests: write
    env:
      GH_TOKEN: ${{ github.token }}
      ISSUES: repos/${{ github.repository }}/issues
      NUMBER: ${{ github.event.pull_request.number }}
      REPORT: ${{ needs.review.outputs.report }}
    steps:
      - name: Keep one comment up to date
        run: |
          if [ -n "$REPORT" ]; then
            echo "$REPORT" | base64 --decode > review.md
          else
            printf '%s\n' '<!-- hope-db review -->' '### ❌ The database review failed: see the log of the job' > review.md
          fi
          ours='.[] | select(.user.login == "github-actions[bot]" and (.body | startswith("<!-- hope-db review -->"))) | .id'
          ids=$(gh api --paginate "$ISSUES/$NUMBER/comments" --jq "$ours")
          if [ -n "$ids" ]; then
            gh api --silent --method PATCH "$ISSUES/comments/${ids%%[!0-9]*}" --field body=@review.md
          elif [ -n "$REPORT" ] && ! grep -qx '### ✅ No database changes' review.md; then
            gh api --silent "$ISSUES/$NUMBER/comments" --field body=@review.md
          fi
