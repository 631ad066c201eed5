# Web Bluetooth needs HTTPS, which GitHub Pages gives. See docs/page.md.
name: Phone page
on:
  push:
    branches: [main]
    paths: ["tools/hexapod_tools/page/**"]
  workflow_dispatch:
permissions:
  contents: read
  pages: write
  id-token: write
concurrency: pages
jobs:
  publish:
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/upload-pages-artifact@v3
        with:
          path: tools/hexapod_tools/page
      - id: deploy
        uses: actions/deploy-pages@v4
