"""One student's words. Each line of words.txt is a key and its languages; a slash parts synonyms."""

from pathlib import Path

LANGUAGES = ["en", "es", "pt", "fr", "de", "ar", "id", "fa", "tr", "ru"]
_LINES = Path(__file__).with_name("words.txt").read_text(encoding="utf-8").splitlines()
_WORDS = {key: dict(zip(LANGUAGES, rest, strict=True)) for key, *rest in (line.split("|") for line in _LINES)}


class Words:
    """Whatever is chosen once is kept to."""

    def __init__(self, rng, language):
        self.rng, self.language, self.chosen, self.habits = rng, language, {}, {}

    def __getitem__(self, key):
        if key not in self.chosen:
            self.chosen[key] = self.rng.choice(_WORDS[key][self.language].split("/"))
        return self.chosen[key]

    def habit(self, name, options):
        return self.habits.setdefault(name, self.rng.choice(options))

    def label(self, keys):
        """The label of a statistic, such as "mean wait"."""
        words = [self[key] for key in keys.split()]
        return " ".join(words) if self.language in ("en", "tr", "id", "fa", "ar") else " - ".join(words)
