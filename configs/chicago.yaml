# Central Chicago: the map and the police records are downloaded. No key is needed.
format_version: 1
name: chicago
timezone: America/Chicago
store: ../data/chicago

network:
  bbox: [-87.66, 41.86, -87.60, 41.90]

sources:
  - name: police-records
    kind: incidents
    api: socrata
    url: https://data.cityofchicago.org/resource/ijzp-q8t2.json
    since: 2018-01-01
    attribution: Police records from the Chicago Police Department, through the City of Chicago
