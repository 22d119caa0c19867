"""The place tagger: a pretrained encoder, a low-rank adapter to it, and a head. See CARD.md."""
