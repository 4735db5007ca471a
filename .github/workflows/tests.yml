# Installs the wheel and runs the tests on each system. `.ci/run` is the full check, on Linux.
name: tests
on: [push, pull_request]
permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.12", "3.13", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install the sound servers
        if: runner.os == 'Linux'
        run: sudo apt-get update && xargs sudo apt-get install -y --no-install-recommends < .ci/packages
      - name: Install the wheel, with no compiler
        run: |
          python -m pip wheel --no-deps --wheel-dir dist .
          python -m pip install --only-binary :all: dist/*.whl
      - name: Run the command, away from the source
        working-directory: ${{ runner.temp }}
        env:
          TEMPOTUI_HOME: ${{ runner.temp }}/home
        run: |
          tempotui doctor
          tempotui --demo --headless --seconds 8 --out "no sound"
          tempotui review
      - name: Run the tests that use a virtual clock
        env:
          PYTHONUTF8: "1"
        run: |
          python -m pip install "$(echo dist/*.whl)[test]"
          python -m pytest -n auto --ignore tests/real_time
      - name: Run the tests that use real ports and sound servers
        if: runner.os == 'Linux'
        run: python -m pytest tests/real_time
      - name: Train every network a little
        if: runner.os == 'Linux' && matrix.python == '3.13'
        run: |
          python -m pip install "$(echo dist/*.whl)[train]"
          python -m pytest tests/training
