# Not yet run: ChainPlan has been built and tested on Linux only.
name: Windows
on: [push, pull_request, workflow_dispatch]
permissions:
  contents: read
jobs:
  build:
    runs-on: windows-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python packaging/bootstrap.py test
      - run: python packaging/bootstrap.py wheel
      - run: python packaging/bootstrap.py standalone
      - run: choco install innosetup --no-progress
      - run: iscc "/DVersion=$(python -c 'import domain; print(domain.VERSION)')" packaging/windows/chainplan.iss
      - uses: actions/upload-artifact@v4
        with:
          name: chainplan-Windows
          path: dist/*-setup.exe
