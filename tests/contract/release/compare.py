"""What it means for a later build to keep an answer: it may add fields, but not drop or change any.

An observation is JSON. Three marks loosen the comparison of a value: kind_of, starts_with and has.
"""
# The error that the Lindemann index is promised to stay within.
RELATIVE, ABSOLUTE = 1e-6, 2e-7
# These depend on the clock, the machine or the wording, so only their JSON type is kept.
VARYING = {"seconds", "eta_seconds", "created", "started", "ended", "modified", "used", "expires",
           "version", "memory_bytes", "message", "detail", "title", "next"}


def kind_of(value):
    is_number = type(value) in (int, float)
    return {"$kind": "number" if is_number else type(value).__name__}


def starts_with(items):
    """A later build may append items."""
    return {"$starts": list(items)}


def has(items):
    """A later build may add items anywhere."""
    return {"$has": sorted(items)}


def steady(value):
    """The JSON answer without what differs from one run to the next."""
    if isinstance(value, dict):
        return {key: kind_of(item) if key in VARYING else steady(item)
                for key, item in value.items()}
    return [steady(item) for item in value] if isinstance(value, list) else value


def number_or_text(word):
    for convert in (int, float):
        try:
            return convert(word)
        except ValueError:
            pass
    return word


def warning_codes(value):
    """Every warning's code anywhere in an observation."""
    if isinstance(value, dict):
        own = value.get("warnings")
        codes = {warning["code"] for warning in own} if isinstance(own, list) else set()
        return codes.union(*map(warning_codes, value.values()))
    return set().union(*map(warning_codes, value)) if isinstance(value, list) else set()


def is_same(found, expected):
    if type(expected) is float and type(found) in (int, float):
        return abs(found - expected) <= RELATIVE * abs(expected) + ABSOLUTE
    return type(found) is type(expected) and found == expected


def differences(found, expected, place="", known_warnings=None):
    """Yields a line for each. With known_warnings, a warning with any other code is passed over."""
    if isinstance(expected, dict) and isinstance(found, dict):
        for key, value in expected.items():
            if key not in found:
                yield f"{place}/{key} is missing"
            elif key == "$has":
                yield from (f"{place} lacks {item!r}" for item in value if item not in found[key])
            else:
                item = found[key][:len(value)] if key == "$starts" else found[key]
                if key == "warnings" and known_warnings is not None and isinstance(item, list):
                    item = [warning for warning in item if warning["code"] in known_warnings]
                yield from differences(item, value, f"{place}/{key}", known_warnings)
    elif isinstance(expected, list) and isinstance(found, list) and len(found) == len(expected):
        for index, (item, value) in enumerate(zip(found, expected)):
            yield from differences(item, value, f"{place}/{index}", known_warnings)
    elif not is_same(found, expected):
        yield f"{place} is {found!r:.200}, and was {expected!r:.200}"


def assert_kept(found, expected, place="", known_warnings=None):
    lines = list(differences(found, expected, place, known_warnings))
    assert not lines, "\n".join([f"{len(lines)} differences from the release:", *lines[:40]])
