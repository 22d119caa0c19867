# A wayscore city. Paths are relative to this file. Write secrets as ${ENV_VAR}.
format_version: 1
name: "<<name>>"
timezone: <<timezone>>  # such as Europe/London; times without a zone are read in it
store: data/<<name>>  # a folder or an fsspec URL, for the raw archive and the graphs
schedule: "0 2 * * *"  # when Airflow refreshes it, in city time

network:
  <<area>>
  # Give exactly one of these three:
  # osm: city.osm.pbf                  # also .osm, .osm.gz and .osm.bz2
  # place: "Newport, Wales"            # downloaded from OpenStreetMap
  # bbox: [-3.05, 51.55, -2.93, 51.62] # west, south, east, north
  modes: [walk, drive]

# Tables of name, latitude and longitude, for places that the map does not name.
# gazetteer: [stops.txt]

# Where `wayscore review` keeps your decisions. By default that is <name>-corrections.csv.
# corrections: corrections.csv

# Each source has a `path` (a file, folder or glob) or a `url`.
sources:<<sources>>
  # - name: police-records
  #   kind: incidents
  #   path: crime/*.csv                # also Excel, Parquet, GeoJSON, a shapefile...
  #   columns: {time: reported_on}     # only if `wayscore inspect` chooses wrongly
  #   attribution: City Police, open data
  #
  # - name: police-stations
  #   kind: police_stations
  #   url: https://data.example.org/stations.csv?key=${STATIONS_KEY}
  #
  # - name: local-news
  #   kind: news
  #   url: https://news.example.org/city/rss.xml   # or a sitemap, or the `path` of a table of stories
  #
  # - name: traffic-posts
  #   kind: traffic
  #   url: https://bsky.app/profile/roads.example.org   # also X, Mastodon and files
  #
  # - name: complaints
  #   kind: complaints
  #   url: https://311.example.org/open311/v2/requests.json   # also Socrata, files and web pages
  #
  # - name: buses
  #   kind: transit
  #   url: https://transit.example.org/VehiclePositions.pb   # GTFS-Realtime; also CSV dumps
  #
  # - name: street-photos
  #   kind: images
  #   path: photos                     # with EXIF positions; or `api: mapillary`
  #
  # - name: walkers
  #   kind: counts
  #   path: counts.csv                 # lat, lon, date, start, minutes, pedestrians
  #   counted: street                  # or pavement, or junction
  #
  # - name: collisions
  #   kind: crashes
  #   url: https://gis.example.org/arcgis/rest/services/Crashes/FeatureServer/0
  #
  # - name: street-lights
  #   kind: lamps
  #   path: street-lights.csv
  #   area: boundary.geojson           # where the register is complete; or map
  #
  # - name: night-audits
  #   kind: audits
  #   path: audits.xlsx                # ratings from 0 to 3; also KoboToolbox's or ODK's export
  #
  # - name: flood-zones
  #   kind: layer
  #   path: flood-zones.gpkg           # any vector file
  #   factor: flood                    # becomes risk.flood
  #   weight: 1                        # negative if it protects

# http:
#   contact: you@example.org           # tells sites who is fetching

# outputs:                             # made from each published graph
#   - {name: commutes, kind: routes, pairs: trips.csv, algorithms: [least-risk, msr], at: "23:00"}
#   - {name: gis, kind: export, format: gpkg}

# airflow:
#   email: you@example.org             # told when a night needs attention
# alerts:
#   webhook: https://chat.example.org/hooks/a-secret   # the same, in Slack's form

# scoring:
#   risk: {half_life_days: 1825, severity: {burglary: 0.2}}
#   profiles: {late-shift: {lighting: 50, underpass: 20}}
#   classic: {base: 8, police_bonus: 3, police_radius_m: 300, crime_radius_m: 30}
