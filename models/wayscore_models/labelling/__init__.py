"""The text classifiers: linear models on lemmas and a sentence embedding. See CARD.md."""
