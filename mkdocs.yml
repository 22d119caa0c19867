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
      - how-to/index.md
      - Set up a city:
          - Install wayscore: how-to/nights/install.md
          - Choose a map: how-to/nights/choose-a-map.md
          - Check a config: how-to/nights/check.md
      - Add evidence:
          - Add police records: how-to/evidence/police-records.md
          - Add district figures and police stations: how-to/evidence/districts-and-stations.md
          - Add news: how-to/evidence/news.md
          - Add traffic posts and complaints: how-to/evidence/posts-and-complaints.md
          - Add bus positions: how-to/evidence/buses.md
          - Add street photos: how-to/evidence/images.md
          - Add pedestrian counts: how-to/evidence/counts.md
          - Add crashes: how-to/evidence/crashes.md
          - Add street lamps: how-to/evidence/lamps.md
          - Add safety audits: how-to/evidence/audits.md
          - Add a map layer: how-to/evidence/layers.md
      - Run the nights:
          - Run a city every night: how-to/nights/schedule.md
          - Use your own Airflow: how-to/nights/own-airflow.md
          - Make routes and exports every night: how-to/nights/outputs.md
          - Score a past date: how-to/nights/studies.md
          - Check that the graph is fresh: how-to/nights/monitor.md
          - Get alerts: how-to/nights/alerts.md
          - Release or roll back a graph: how-to/nights/held-graph.md
          - Rename or remove a source: how-to/nights/rename-a-source.md
          - Repair a damaged store: how-to/nights/repair.md
          - Run many cities on a cluster: how-to/nights/cluster.md
          - Size the machines and the store: how-to/nights/sizing.md
      - Correct evidence and models:
          - Review and correct the evidence: how-to/nights/review.md
          - Erase a record: how-to/nights/forget.md
          - See how a text is read: how-to/evidence/try-a-text.md
          - Teach the classifiers: how-to/nights/teach-the-classifiers.md
          - Fine-tune the place tagger: how-to/evidence/fine-tune-places.md
          - Fit the scene model to your own photos: how-to/evidence/fit-scenes.md
          - Fit the footfall model: how-to/evidence/fit-footfall.md
      - Route and explain:
          - Find a route: how-to/analysis/find-a-route.md
          - Use the map: how-to/analysis/use-the-map.md
          - Explain a score: how-to/analysis/explain-a-score.md
          - Compare two versions: how-to/analysis/compare-versions.md
          - Back-test the scores: how-to/analysis/check-scores.md
      - Analyse a city:
          - Work with a graph in Python: how-to/analysis/python.md
          - Build a graph in Python: how-to/analysis/build-a-graph.md
          - List the worst streets: how-to/analysis/hotspots.md
          - Compare zones and follow trends: how-to/analysis/zones-and-trends.md
          - Route many trips: how-to/analysis/many-routes.md
          - See what is in reach: how-to/analysis/reach.md
          - Find the streets that matter most: how-to/analysis/questions.md
          - Score a line or a GPS track: how-to/analysis/score-a-track.md
          - Route on your own risk: how-to/analysis/your-own-risk.md
          - Open the graph in other tools: how-to/analysis/export.md
          - Use the scores in another router: how-to/analysis/export-to-a-router.md
      - Plan for a fleet:
          - Plan for a fleet or a worker: how-to/analysis/dispatch.md
          - Plan shared rides: how-to/analysis/share-rides.md
          - Assign taxis to customers: how-to/analysis/assign-taxis.md
          - Pick up tasks along a way: how-to/analysis/plan-tasks.md
          - Choose the jobs for a shift: how-to/analysis/choose-jobs.md
      - Write an application or a plug-in:
          - Route from a Python application: how-to/applications/python-application.md
          - Serve routes over HTTP: how-to/applications/http-api.md
          - Write a plug-in: how-to/applications/write-a-plug-in.md
          - Add a factor of risk: how-to/applications/add-a-factor.md
  - Explanation:
      - What the scores mean: explanation/scores.md
      - How far the scores can be trusted: explanation/trust.md
      - How a night works: explanation/a-night.md
      - How a route is chosen: explanation/routes.md
      - Routes that are easy to follow: explanation/easy-routes.md
      - Route searches: explanation/searches.md
      - How footfall is estimated: explanation/footfall.md
      - How a text becomes evidence: explanation/reading-text.md
      - How a name becomes a place: explanation/finding-places.md
      - How a change is told from noise: explanation/trends.md
      - Where wayscore departs from the papers: explanation/papers.md
  - Reference:
      - reference/index.md
      - Glossary: reference/glossary.md
      - Settings:
          - Config files: reference/config-files.md
          - City settings: reference/settings/city.md
          - Source settings: reference/settings/sources.md
          - Scoring settings: reference/settings/scoring.md
          - Output settings: reference/settings/outputs.md
      - Interfaces:
          - Commands: reference/commands.md
          - Python API: reference/python.md
          - Places and tables in Python: reference/python-data.md
          - Results for many places: reference/results.md
          - HTTP API: reference/http.md
          - The server: reference/server.md
          - The map page: reference/map.md
          - Plug-in rules: reference/plug-ins.md
          - Python API for plug-ins: reference/python-plugins.md
      - Stored files:
          - The graph's files: reference/graph.md
          - The store: reference/store.md
          - Output files: reference/outputs.md
          - Export formats: reference/exports.md
      - Scores:
          - Risk: reference/scores/risk.md
          - Confidence: reference/scores/confidence.md
          - Navigability: reference/scores/navigability.md
          - The classic rule: reference/scores/classic-rule.md
          - Footfall: reference/scores/footfall.md
          - Which streets a point concerns: reference/scores/matching.md
          - What each source does: reference/scores/influence.md
      - Routes and analysis:
          - Routes: reference/routes.md
          - Effort: reference/effort.md
          - Directions: reference/directions.md
          - Explanations: reference/explanations.md
          - Measures of a back-test: reference/measures.md
          - Hot spots: reference/hotspots.md
          - Zones and trends: reference/zones.md
          - Dispatch: reference/dispatch.md
      - Reading data:
          - How files are read: reference/files.md
          - Columns and times: reference/columns.md
          - Fetching and rejected records: reference/sources.md
          - ArcGIS layers: reference/arcgis.md
          - A source's history: reference/history.md
          - Stories, posts and complaints: reference/texts.md
          - Other languages: reference/languages.md
      - Kinds of evidence:
          - Police records: reference/evidence/police-records.md
          - Offences: reference/evidence/offences.md
          - Districts and police stations: reference/evidence/districts.md
          - News: reference/evidence/news.md
          - Traffic posts: reference/evidence/posts.md
          - Complaints: reference/evidence/complaints.md
          - Vehicle feeds: reference/evidence/vehicle-feeds.md
          - Buses: reference/evidence/buses.md
          - Photos: reference/evidence/images.md
          - The scene model: reference/evidence/scenes.md
          - Pedestrian counts: reference/evidence/counts.md
          - Crashes: reference/evidence/crashes.md
          - Street lamps: reference/evidence/lamps.md
          - Safety audits: reference/evidence/audits.md
          - Map layers: reference/evidence/layers.md
      - Streets and places:
          - Map downloads: reference/map-downloads.md
          - Streets: reference/streets.md
          - Opening hours: reference/opening-hours.md
          - The place search: reference/place-search.md
          - Addresses: reference/addresses.md
          - Outside geocoders: reference/geocoders.md
      - Operation:
          - What check tries: reference/checks.md
          - The DAGs: reference/dags.md
          - Quiet sources and the gate: reference/gate.md
          - Corrections: reference/corrections.md
          - The review page: reference/review.md
          - Forgotten records: reference/forgetting.md
  - Project:
      - Benchmarks: benchmarks.md
      - Upgrading: upgrading.md
      - Development: development.md
      - Licences and credits: attribution.md
