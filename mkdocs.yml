# `python3 run.py site` builds the manual, the API reference and the leaderboard into site/.
site_name: cl_eeg
site_description: A continual-learning benchmark for EEG imagined speech
use_directory_urls: false  # so that the site also opens from disk
hooks: [mkdocs_hooks.py]
watch: [leaderboard/results, README.md]

theme:
  name: material
  font: false  # no page loads anything from another host
  features: [content.code.copy, navigation.sections, navigation.footer, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_source: false
            separate_signature: true
            merge_init_into_class: true
            heading_level: 3
            filters:  # whatever the reference shows is public for good
              - "!^_"
              - "!^(reference_key|new_network|pretrain_on|seeded|shared_fit|tensors|train)$"
              - "!^(fingerprint|join|take|beside)$"

markdown_extensions:
  - pymdownx.superfences
  - tables
  - toc:  # anchors as on GitHub
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: /source/**

nav:
  - Home: README.md
  - Tutorial: tutorial.md
  - Leaderboard: leaderboard/index.html
  - How to:
      - how-to/install.md
      - how-to/add-a-method.md
      - how-to/lightning.md
      - how-to/paper-table.md
      - how-to/own-data.md
      - how-to/decoder.md
      - how-to/run-at-scale.md
      - how-to/publish.md
      - how-to/reproduce-a-paper.md
      - upgrading.md
  - Reference:
      - reference/settings.md
      - reference/api.md
      - reference/datasets.md
      - reference/methods.md
      - reference/papers.md
      - reference/outputs.md
      - reference/results.md
      - reference/tested-on.md
  - Explanation:
      - explanation/concepts.md
      - explanation/metrics.md
      - explanation/audit.md
      - architecture.md
