# Newport, Wales: the map and three years of police records are downloaded. No key is needed.
format_version: 1
name: newport
timezone: Europe/London
store: ../data/newport

network:
  place: Newport, Wales

sources:
  - name: police-records
    kind: incidents
    api: police-uk
    url: https://data.police.uk/api/crimes-street/all-crime
    attribution: Police records from data.police.uk, under the Open Government Licence v3.0
