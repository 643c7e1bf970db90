# Not yet run. docs/install.md says what has been tried, and where.
name: macOS
on: [push, pull_request, workflow_dispatch]
permissions:
  contents: read
jobs:
  build:
    runs-on: macos-latest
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
      - run: python packaging/bootstrap.py test
      - run: python packaging/bootstrap.py wheel
      - run: python packaging/bootstrap.py standalone
      - run: mkdir image && cp -R dist/ChainPlan.app dist/chainplan/licences image
      - run: hdiutil create -volname ChainPlan -srcfolder image dist/ChainPlan.dmg
      - uses: actions/upload-artifact@v7
        with:
          name: chainplan-macOS-Python-${{ matrix.python }}
          path: dist/*.dmg
