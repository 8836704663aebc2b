name: Test and package

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, targets: linux-x64 linux-arm64 win-x64 }
          - { os: macos-latest, targets: darwin-arm64 darwin-x64 }
          - { os: windows-latest }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          # The compatibility tests build the first release from its commit.
          fetch-depth: 0
      - uses: actions/setup-node@v6
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - name: Install the compiler of Rigwire.exe
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y gcc-mingw-w64-x86-64-win32
      - name: Build the archives
        if: matrix.targets
        run: npm run package ${{ matrix.targets }}
      - uses: actions/upload-artifact@v7
        if: matrix.targets
        with:
          name: rigwire-${{ matrix.os }}
          path: archives/
          compression-level: 0
      - run: npm run typecheck
      - run: npm run lint
      - run: npm test
