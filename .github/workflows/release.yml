name: Release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read
jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        with:
          manylinux: 2_28
          args: --release --strip --out dist
      - name: Try it
        shell: bash
        run: |
          python -m pip install --no-index dist/*.whl
          implint check corpus/tour/divide.imp
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist/*.whl
  extension-and-playground:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: npm ci && npm run package && cp dist/implint.vsix ../..
        working-directory: editors/vscode
      - run: rustup target add wasm32-unknown-unknown
      - run: cargo xtask playground && tar -czf playground.tar.gz -C target site
      - uses: actions/upload-artifact@v4
        with:
          name: others
          path: |
            implint.vsix
            playground.tar.gz
  release:
    if: github.ref_type == 'tag'
    needs: [wheel, extension-and-playground]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
  pypi:
    # Set the variable once the project has its name there, with this workflow as a trusted publisher.
    if: vars.PUBLISH_TO_PYPI == 'true'
    needs: release
    runs-on: ubuntu-24.04
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: wheel-*
          path: dist
          merge-multiple: true
      - uses: pypa/gh-action-pypi-publish@release/v1
