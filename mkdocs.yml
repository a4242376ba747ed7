# `mkdocs build` writes the manual to site/, and `mkdocs serve` shows it. The menu comes from docs/index.md.
site_name: ledfx
strict: true
use_directory_urls: false
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  *.toml
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # or each page would fetch it from another site
  collapse_navigation: true
extra_css: [site.css]

plugins: [search]
