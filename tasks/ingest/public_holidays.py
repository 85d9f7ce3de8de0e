"""The public holidays of a country or of one of its regions, named by ISO code: "JP", "DE-BY"."""

import datetime
from collections.abc import Collection

from data_contracts.messages import msg
from data_contracts.names import did_you_mean, fold
from data_contracts.problems import InputRefused

_PLACE = "calendar.holidays"


def public_holidays(code: str, years: Collection[int], file: str = "") -> set[datetime.date]:
    """Raises InputRefused for a code that is unknown, that needs a region, or that has no holidays in those years."""
    import holidays

    country, _, region = fold(code).upper().partition("-")
    known = holidays.list_supported_countries()
    regions = {name.upper(): name for name in known.get(country, ())}
    if country not in known or (region and region not in regions):
        hint = _list_regions(country) if regions else did_you_mean(country, known)
        raise InputRefused.of(file, _PLACE, "dates.no_country", code, hint + msg("dates.no_country.remedy"))
    if not region and (by_region := regional_holidays(country, years)):
        example = msg("dates.which_region.remedy", example=f"{country}-{next(iter(by_region))}")
        raise InputRefused.of(file, _PLACE, "dates.which_region", code, _list_regions(country) + example)
    found = set(holidays.country_holidays(country, subdiv=regions.get(region), years=years))
    if not found:
        raise InputRefused.of(file, _PLACE, "dates.no_holidays", code, year=min(years))
    return found


def regional_holidays(country: str, years: Collection[int]) -> dict[str, set[datetime.date]]:
    """Each region's holidays, if every region has more than the whole country, as in Britain. Otherwise nothing."""
    import holidays

    national, by_region = set(holidays.country_holidays(country, years=years)), {}
    for region in holidays.list_supported_countries()[country]:
        by_region[region] = set(holidays.country_holidays(country, subdiv=region, years=years))
        if by_region[region] <= national:
            return {}
    return by_region


def _list_regions(country: str) -> str:
    """Each code with its name, since a code such as Malaysia's "01" says nothing."""
    import holidays

    entity = holidays.country_holidays(country)
    names = {code: name for name, code in reversed(entity.subdivisions_aliases.items())}
    return msg(
        "dates.regions", regions=[f"{one} ({names[one]})" if one in names else one for one in entity.subdivisions]
    )
