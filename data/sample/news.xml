<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    <title>Invented news for the sample city</title>
    <description>None of this happened.</description>
    <item>
      <guid isPermaLink="false">invented-1</guid>
      <title>Invented: a phone is snatched after dark</title>
      <description>A woman was robbed of her phone in Kaisaniemi Park late on Friday, police said.</description>
      <pubDate>Sat, 12 Sep 2026 08:15:00 +0300</pubDate>
    </item>
    <item>
      <guid isPermaLink="false">invented-2</guid>
      <title>Invented: a man is hurt in a night-time attack</title>
      <description>Two men assaulted a passer-by on Mikonkatu on Saturday night and ran off.</description>
      <pubDate>Sun, 23 Aug 2026 10:40:00 +0300</pubDate>
    </item>
    <item>
      <guid isPermaLink="false">invented-3</guid>
      <title>Invented: the autumn market opens</title>
      <description>Forty stalls opened at Senaatintori on Monday, and will stay for a week.</description>
      <pubDate>Mon, 05 Oct 2026 12:00:00 +0300</pubDate>
    </item>
  </channel>
</rss>
