# Not yet run: ChainPlan has been built and tested on Linux only.
name: macOS
on: [push, pull_request, workflow_dispatch]
permissions:
  contents: read
jobs:
  build:
    runs-on: macos-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python packaging/bootstrap.py test
      - run: python packaging/bootstrap.py wheel
      - run: python packaging/bootstrap.py standalone
      - run: mkdir image && cp -R dist/ChainPlan.app dist/chainplan/licences image
      - run: hdiutil create -volname ChainPlan -srcfolder image dist/ChainPlan.dmg
      - uses: actions/upload-artifact@v4
        with:
          name: chainplan-macOS
          path: dist/*.dmg
