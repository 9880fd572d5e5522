# Build the manual into build/site with: uv run --only-group docs mkdocs build
site_name: fuzzyvrp
site_description: Delivery routes for customers with several time windows and fuzzy demand
site_dir: build/site
use_directory_urls: false
strict: true
exclude_docs: "*.py"
hooks: [.ci/site_hooks.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorials:
      - For planners: tutorial-planner.md
      - For researchers: tutorial-researcher.md
  - Concepts: concepts.md
  - Guides:
      - Orders: orders.md
      - Fleets: fleets.md
      - Real roads: roads.md
      - Everyday rules: everyday.md
      - Pairs of pickup and delivery: pairs.md
      - Learning from past days: fit.md
      - The real day: day.md
      - Uncertain times: traffic.md
      - Dispatch: dispatch.md
      - The page in the browser: page.md
      - Experiments: research.md
  - Look-up:
      - Commands: commands.md
      - Formats: formats.md
      - Python reference: reference.md
      - Glossary: glossary.md
      - Questions and answers: faq.md
      - Upgrading: upgrading.md
  - Background:
      - The model: model.md
      - Algorithms: algorithms.md
      - Benchmarks: benchmarks.md
  - Contributing:
      - How to contribute: CONTRIBUTING.md
      - Architecture: architecture.md

theme:
  name: material
  font: false # The theme would fetch its fonts from Google.
  icon:
    logo: material/map-marker-path
  features: [navigation.footer, navigation.sections, navigation.top, search.highlight, toc.follow]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }
extra_css: [site.css]
extra_javascript: [site.js]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # Headings get the anchors that they have on GitHub, so that one link serves in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

plugins:
  - search:
      # Words end at punctuation too, so that a search for replan finds day.replan().
      separator: '[\s\-,:;=/"\[\](){}]+|\.(?!\d)'
  - mkdocstrings:
      handlers:
        python:
          paths: [build/site-source] # The hooks put the package there.
          options:
            allow_inspection: false
            docstring_options: { warn_missing_types: false }
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            line_length: 80
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
