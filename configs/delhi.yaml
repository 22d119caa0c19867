# Delhi publishes no geocoded crime, so its evidence comes from the news.
# Check each publisher's terms before you run this.
format_version: 1
name: delhi
timezone: Asia/Kolkata
store: ../data/delhi

network:
  place: Delhi, India

sources:
  - name: times-of-india
    kind: news
    url: https://timesofindia.indiatimes.com/rssfeeds/-2128839596.cms
  - name: the-hindu
    kind: news
    url: https://www.thehindu.com/news/cities/Delhi/feeder/default.rss
  - name: hindustan-times
    kind: news
    url: https://www.hindustantimes.com/feeds/rss/cities/delhi-news/rssfeed.xml
