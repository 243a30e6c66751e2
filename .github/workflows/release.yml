# A tag such as v0.2.0 builds the downloads for Linux, macOS and Windows, tries each, and drafts a release with them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    name: Linux wheel, sdist and Windows zip
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends wine wine64 gcc-mingw-w64-x86-64-win32
      - run: rustup target add x86_64-pc-windows-gnu
      - run: .ci/release
      - name: Try the wheel on glibc 2.17
        run: >
          docker run --rm --volume "$PWD:/work" --workdir /work quay.io/pypa/manylinux2014_x86_64
          sh -c 'PATH=/opt/python/cp310-cp310/bin:$PATH; pip install dist/*.whl && shoptune tune configs/quickstart.yaml --out /tmp/out'
      - uses: actions/upload-artifact@v4
        with: { name: dist-linux, path: dist }

  native:
    name: Wheel on ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        system: [macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.system }}
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with: { python-version: "3.10" }
      - run: cargo test --locked --release --package shoptune-os
      - run: pip install maturin && maturin build --locked --release --strip --out dist
      - name: Try the wheel
        run: |
          pip install dist/*.whl
          shoptune tune configs/quickstart.yaml
          python -c 'import shoptune; assert shoptune.tune(lambda c, i, s: c["x"], {"x": [2, 1]}, max_runs=20, n_jobs=2).best == {"x": 1}'
      - uses: actions/upload-artifact@v4
        with: { name: "dist-${{ matrix.system }}", path: dist }

  zip:
    name: Try the zip on Windows
    needs: linux
    runs-on: windows-2025
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/download-artifact@v5
        with: { name: dist-linux }
      - run: unzip -q ./*.zip && cd shoptune-*-windows-x86_64 && ./shoptune.exe tune configs/quickstart.yaml

  draft:
    name: Draft the release
    if: github.ref_type == 'tag'
    needs: [linux, native, zip]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with: { pattern: dist-*, merge-multiple: true, path: dist }
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
