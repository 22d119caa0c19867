format_version: 1
name: town
network:
  osm: map.osm
sources:
- invented: true
  kind: incidents
  name: incidents
  path: incidents.csv
- invented: true
  kind: police_stations
  name: police_stations
  path: stations.csv
- invented: true
  kind: transit
  name: transit
  path: buses.csv
- invented: true
  kind: news
  name: news
  path: news.xml
- invented: true
  kind: traffic
  name: traffic
  path: posts.csv
- invented: true
  kind: complaints
  name: complaints
  path: complaints.csv
store: store
timezone: Europe/London
