# Not yet run on GitHub. Its commands are those used to build and test on Debian.
name: Linux
on: [push, pull_request, workflow_dispatch]
permissions:
  contents: read
jobs:
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.15"] # the oldest and the newest that are supported
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: bash .ci/run
      - run: python packaging/bootstrap.py standalone
      - run: tar -czf dist/chainplan-linux.tar.gz -C dist chainplan
      - uses: actions/upload-artifact@v7
        with:
          name: chainplan-Linux-Python-${{ matrix.python }}
          path: dist/*.tar.gz
