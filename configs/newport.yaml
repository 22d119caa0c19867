# Newport, Wales. Put the monthly "street" files of data.police.uk in data/newport-crime.
format_version: 1
name: newport
timezone: Europe/London
store: ../data/newport

network:
  place: Newport, Wales

sources:
  - name: police-records
    kind: incidents
    path: ../data/newport-crime
    attribution: Gwent Police, under the Open Government Licence v3.0
