corrections: corrections.csv
format_version: 1
http:
  backoff_s: 0
  delay_s: 0
  retries: 2
name: town
network:
  osm: map.osm
outputs:
- kind: routes
  name: walks
  pairs: trips.csv
sources:
- invented: true
  kind: incidents
  name: incidents
  path: incidents.csv
- invented: true
  kind: police_stations
  name: police_stations
  path: police_stations.csv
- invented: true
  kind: transit
  name: transit
  path: transit.csv
- invented: true
  kind: news
  name: news
  path: news.xml
- invented: true
  kind: traffic
  name: traffic
  path: traffic.csv
- invented: true
  kind: complaints
  name: complaints
  path: complaints.csv
- boundaries: districts.geojson
  invented: true
  kind: district_crime
  name: district_crime
  path: district_crime.csv
- invented: true
  kind: images
  name: images
  path: images.jpg
- invented: true
  kind: lamps
  name: lamps
  path: lamps.csv
- invented: true
  kind: layer
  name: layer
  path: layer.csv
- invented: true
  kind: counts
  name: counts
  path: counts.csv
- invented: true
  kind: crashes
  name: crashes
  path: crashes.csv
- invented: true
  kind: audits
  name: audits
  path: audits.csv
store: store
timezone: Europe/London
