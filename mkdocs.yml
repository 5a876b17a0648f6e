site_name: Graben
site_description: Faulted geological modelling
site_dir: build/site
use_directory_urls: false  # so that the site works from a folder, without a server

theme:
  name: material
  font: false  # the reader's own fonts, and none from the web
  palette: {primary: blue grey, accent: deep orange}
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight, toc.integrate]

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [interfaces, framework]
          options:
            preload_modules: [graben_interfaces]
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            members_order: alphabetical
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_symbol_type_heading: true

hooks: [docs/theme/hooks.py]
extra_css: [theme/manual.css]
extra:
  generator: false
  # The offline plugin fetches a script from the web unless one with "iframe-worker" in its name is listed.
  polyfills: [theme/iframe-worker.js]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 2}

exclude_docs: |
  *.py
  __pycache__/
  /examples/vendor_plugin/*
  !/examples/vendor_plugin/README.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Graben: index.md
      - Tutorial: tutorial.md
      - Gallery:
          - All examples: gallery/README.md
          - gallery/faulted-mine.md
          - gallery/thrust-stack.md
          - gallery/reservoir.md
          - gallery/site-investigation.md
          - gallery/resource-statement.md
          - gallery/voxel-ensemble.md
          - gallery/fault-type.md
          - gallery/interpolators.md
      - upgrading.md
  - How-to:
      - boreholes.md
      - horizons.md
      - faults.md
      - seams.md
      - resources.md
      - voxels.md
      - validation.md
      - rebuilding.md
      - python.md
      - cluster.md
      - plugins.md
      - A vendor's package: examples/vendor_plugin/README.md
      - contributing.md
  - Explanation:
      - concepts.md
      - structure.md
      - audit.md
      - Methods:
          - methods/rbf.md
          - methods/kriging.md
          - methods/gosim.md
          - methods/plurigaussian.md
      - performance.md
      - limits.md
      - architecture.md
  - Reference:
      - project.md
      - formats.md
      - report.md
      - glossary.md
      - Python API:
          - reference/graben.md
          - reference/figures.md
          - reference/testing.md
          - reference/interfaces.md
