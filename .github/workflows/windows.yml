# Not yet run. docs/install.md says what has been tried, and where.
name: Windows
on: [push, pull_request, workflow_dispatch]
permissions:
  contents: read
jobs:
  build:
    runs-on: windows-latest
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
      - run: choco install innosetup --no-progress
      - run: iscc "/DVersion=$(python -c 'import domain; print(domain.VERSION)')" packaging/windows/chainplan.iss
      - uses: actions/upload-artifact@v7
        with:
          name: chainplan-Windows-Python-${{ matrix.python }}
          path: dist/*-setup.exe
