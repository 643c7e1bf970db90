# Not yet run on GitHub. Its commands are those used to build and test on Debian.
name: Linux
on: [push, pull_request, workflow_dispatch]
permissions:
  contents: read
jobs:
  build:
    runs-on: ubuntu-22.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: bash .ci/run
      - run: python packaging/bootstrap.py standalone
      - run: tar -czf dist/chainplan-linux.tar.gz -C dist chainplan
      - uses: actions/upload-artifact@v4
        with:
          name: chainplan-Linux
          path: dist/*.tar.gz
