# Delhi publishes no geocoded crime, so its evidence comes mostly from text.
# A source whose key or optional file is missing is skipped with a note.
# Check each publisher's terms before you run this. No address here was tried live.
format_version: 1
name: delhi
timezone: Asia/Kolkata
store: ../data/delhi

network:
  place: Delhi, India

# The map lacks many of the names that people use. Bus and metro stops (otd.delhi.gov.in) help most.
# gazetteer: [../data/delhi-inputs/*stops.txt]

geocoders:
  - {service: here, key: "${HERE_API_KEY}"}

sources:
  - name: times-of-india
    kind: news
    url: https://timesofindia.indiatimes.com/rssfeeds/-2128839596.cms
    link_pattern: /city/delhi/
    # backfill:
    #   since: 2025-01-01
    #   url: "https://timesofindia.indiatimes.com/{year}/{month}/{day}/archivelist/year-{year},month-{month},starttime-{serial}.cms"
  - name: the-hindu
    kind: news
    url: https://www.thehindu.com/news/cities/Delhi/feeder/default.rss
  - name: hindustan-times
    kind: news
    url: https://www.hindustantimes.com/feeds/rss/cities/delhi-news/rssfeed.xml

  - name: traffic-police
    kind: traffic
    api: x  # bills each post that it sends
    account: dtptraffic
    token: ${X_BEARER_TOKEN}
    attribution: Traffic reports from Delhi Traffic Police

  - name: buses  # Keys are free at otd.delhi.gov.in.
    kind: transit
    url: https://otd.delhi.gov.in/api/realtime/VehiclePositions.pb?key=${OTD_KEY}
    attribution: Bus positions from Delhi's Open Transit Data

  - name: mapillary
    kind: images
    api: mapillary
    token: ${MAPILLARY_TOKEN}

  - name: pwd-complaints  # The PWD has no API. Put its exports or saved pages in this folder.
    kind: complaints
    path: ../data/delhi-inputs/pwd
    date_order: day-first
    optional: true
    attribution: Complaints from Delhi's Public Works Department

  - name: ncrb-districts
    kind: district_crime
    path: ../data/delhi-inputs/district-crime.csv
    boundaries: ../data/delhi-inputs/police-districts.geojson
    optional: true
    attribution: District figures from the National Crime Records Bureau

  - name: police-stations  # besides those on the map
    kind: police_stations
    path: ../data/delhi-inputs/police-stations.csv
    optional: true
