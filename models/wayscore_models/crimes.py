"""Tell whether an English story reports a crime, and of which type, from its lemmas."""

from dataclasses import dataclass

import spacy

# The gravest first: a story with words of two types gets the earlier one.
_WORDS = {
    "terrorism": "terrorist, terror attack, bomb blast",
    "gang_war": "gang war, gangwar, gang rivalry, rival gang",
    "road_rage": "road rage",
    "rape": "rape, gangrape, sexual assault, sexually assault",
    "murder": "murder, homicide, strangle, shoot dead, stab to death, beat to death, gun down",
    "trafficking": "human trafficking, child trafficking, trafficker",
    "kidnapping": "kidnap, kidnapping, abduct, abduction",
    "riot": "riot, rioting, rioter, stone pelting",
    "robbery": "rob, robbery, robber, loot, snatch, snatcher, mugging, burglary, theft, steal",
    "assault": "assault, stab, thrash, beat up, acid attack, shoot at, open fire",
    "harassment": "harass, harassment, molest, molestation, stalk, grope",
    "cybercrime": "cybercrime, cyber fraud, phishing",
    "scam": "scam, fraud, dupe, swindle",
    "missing_person": "go missing, report missing",
}


@dataclass(frozen=True)
class Crime:
    label: str
    positions: tuple[int, ...]  # where in the text each word for any crime starts


class CrimeReader:
    def __init__(self) -> None:
        self._language = spacy.blank("en")
        self._language.add_pipe("lemmatizer", config={"mode": "lookup"})
        self._language.initialize()
        self._matcher = spacy.matcher.PhraseMatcher(self._language.vocab, attr="LEMMA")
        for label, words in _WORDS.items():
            self._matcher.add(label, list(self._language.pipe(words.split(", "))))

    def read(self, text: str) -> Crime | None:
        # The lemma table is in lower case; hyphens would split "road-rage" from "road rage".
        plain = "".join(" " if c == "-" else c.lower()[0] for c in text)
        matches = self._matcher(self._language(plain), as_spans=True)
        labels = {match.label_ for match in matches}
        for label in _WORDS:
            if label in labels:
                return Crime(label, tuple(match.start_char for match in matches))
        return None
