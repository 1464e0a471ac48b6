name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # The formatter's and the linter's verdicts depend on their version, so the system is pinned.
    container: node:20-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: mamba-org/setup-micromamba@v3
        with: { micromamba-binary-path: /usr/local/bin/micromamba, init-shell: none }
      - run: git config --global --add safe.directory "$PWD"
      - run: .ci/run
      - uses: actions/upload-artifact@v7
        with: { name: dist, path: dist }

  macos:
    runs-on: macos-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 24 }
      - run: brew install sqlite python
      - run: cmake -S . -B build && cmake --build build --parallel && ctest --test-dir build --output-on-failure
      - name: Install the packages, from source
        working-directory: ${{ runner.temp }}
        run: |
          "$(brew --prefix)/bin/python3" -m venv venv
          venv/bin/pip install apsw "$GITHUB_WORKSPACE"
          venv/bin/python "$GITHUB_WORKSPACE/tests/package/python_api.py"
          echo {} >package.json
          npm install "$(npm pack --silent "$GITHUB_WORKSPACE")"
          cp "$GITHUB_WORKSPACE/tests/package/node_api.mjs" .
          node node_api.mjs node:sqlite

  windows:
    needs: ci
    runs-on: windows-latest
    timeout-minutes: 10
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 24 }
      - uses: actions/setup-python@v6
        with: { python-version: "3.12" }
      - uses: actions/download-artifact@v8
        with: { name: dist, path: dist }
      - name: Install the wheel and the tarball
        working-directory: dist
        run: |
          pip install apsw idemperm-*-win_amd64.whl
          python ../tests/package/python_api.py
          echo {} >package.json
          npm install ./idemperm-*.tgz
          cp ../tests/package/node_api.mjs .
          node node_api.mjs node:sqlite

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [ci, windows]
    runs-on: ubuntu-latest
    container: node:20-bookworm
    timeout-minutes: 15
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory "$PWD"
      - run: .ci/run tools && apt-get install -y -qq gh
      - run: .ci/release "$GITHUB_REF_NAME"
      - run: gh release create "$GITHUB_REF_NAME" --generate-notes dist/*
        env:
          GH_TOKEN: ${{ github.token }}
