# Central Chicago. Put an export of the city's crime records in data/chicago-crime.
format_version: 1
name: chicago
timezone: America/Chicago
store: ../data/chicago

network:
  bbox: [-87.66, 41.86, -87.60, 41.90]

sources:
  - name: police-records
    kind: incidents
    path: ../data/chicago-crime
    date_order: month-first
    attribution: Chicago Police Department
