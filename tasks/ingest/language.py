"""Which language to speak."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from data_contracts.catalogue import Language
from data_contracts.problems import InputRefused
from data_contracts.system_language import system_language

VARIABLE = "KOURO_LANGUAGE"  # --language, for the processes that a command starts


def _in_environment() -> Language | None:
    return _known(os.environ.get(VARIABLE))


@dataclass
class Languages:
    """The languages that were asked for. The first that is set decides, and with neither the system does."""

    asked: Language | None = field(default_factory=_in_environment)
    of_scenario: Language | None = None

    @classmethod
    def about(cls, scenario: Path | None, asked: Language | None = None) -> "Languages":
        return cls(asked or _in_environment(), stated_language(scenario) if scenario else None)

    @property
    def language(self) -> Language:
        return self.asked or self.of_scenario or system_language()

    @property
    def for_reports(self) -> Language | None:
        """None where the scenario's own, or its default, is meant."""
        return self.asked or (None if self.of_scenario or system_language() == "en" else system_language())


def stated_language(scenario: Path) -> Language | None:
    """The scenario's `language`, as the scenario's own reader finds it. Another key's fault does not hide it."""
    from tasks.ingest.scenario import scenario_file  # a command with no scenario is spared these imports
    from tasks.ingest.settings_file import read_settings

    try:
        return _known(read_settings(scenario_file(scenario)).values.get("language"))
    except (InputRefused, OSError):  # whoever loads the scenario says why
        return None


def _known(language: object) -> Language | None:
    return "ja" if language == "ja" else "en" if language == "en" else None
