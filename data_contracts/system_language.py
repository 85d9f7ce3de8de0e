"""The language of the person at this machine."""

import ctypes
import os
import sys

from data_contracts.catalogue import Language

_VARIABLES = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")  # in gettext's order
_WINDOWS_JAPANESE, _WINDOWS_PRIMARY_LANGUAGE = 0x11, 0x3FF


def system_language() -> Language:
    """Japanese if the locale's variables, or else Windows's display language, say so. Otherwise English."""
    for variable in _VARIABLES:
        if setting := os.environ.get(variable):
            return "ja" if setting.lower().startswith("ja") else "en"
    return "ja" if _windows_language() & _WINDOWS_PRIMARY_LANGUAGE == _WINDOWS_JAPANESE else "en"


def _windows_language() -> int:
    if sys.platform == "win32":
        return int(ctypes.windll.kernel32.GetUserDefaultUILanguage())
    return 0
