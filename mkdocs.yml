site_name: wayscore
site_description: Streets scored for safety and navigability from public evidence, and routes on them.
use_directory_urls: false  # The pages also open from a folder. Only search needs a server.

theme:
  name: material
  font: false  # The site fetches nothing from other hosts.
  icon:
    logo: material/map-marker-path
  features:
    - content.code.copy
    - navigation.footer
    - navigation.indexes
    - navigation.sections
    - navigation.tabs
    - navigation.top
    - search.highlight
    - toc.follow
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      toggle: {icon: material/weather-night, name: Switch to dark colours}
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      toggle: {icon: material/weather-sunny, name: Switch to light colours}

extra_css:
  - stylesheets/manual.css

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks:
  - manual/hook.py

watch:
  - pipeline

markdown_extensions:
  - attr_list
  - def_list
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search:
      separator: '[\s\-.,:=\[\]()"/]+'  # A setting is found by any part of its path.
  - mkdocstrings:
      handlers:
        python:
          paths: [pipeline]
          options:
            extensions: [manual/default_values.py]
            docstring_section_style: list
            filters: ["!^_"]
            group_by_category: false
            heading_level: 3
            line_length: 72
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How-to:
      - Applications:
          - how-to/applications/python-application.md
          - how-to/applications/http-api.md
          - how-to/applications/write-a-plug-in.md
          - how-to/applications/add-a-factor.md
  - Explanation:
      - explanation/scores.md
  - Reference:
      - Settings:
          - reference/settings/city.md
          - reference/settings/sources.md
          - reference/settings/scoring.md
          - reference/settings/outputs.md
      - Interfaces:
          - reference/commands.md
          - reference/python.md
          - reference/http.md
          - reference/server.md
          - reference/plug-ins.md
          - reference/python-plugins.md
          - reference/graph.md
