"""The texts and maps that date(), time(), datetime(), duration() and ST_GeogFromText() take."""

import calendar
import datetime
import re

from .values import BAD_DATA, BAD_TYPE, Geography, Temporal, Value

DATE = r"(?P<year>-?\d+)(?:-(?P<month>\d+)(?:-(?P<day>\d+))?)?"
TIME = r"(?P<hour>\d+)(?::(?P<minute>\d+)(?::(?P<second>\d+(?:\.\d+)?))?)?(?P<zone>[-+]\d+:\d+)?"
FORMS = {"date": re.compile(DATE), "time": re.compile(TIME), "datetime": re.compile(f"{DATE}(?:[T ]{TIME})?")}

# Not UTC, so that a client which leaves the offset out gets wrong values.
SERVER_ZONE = "+08:00"

MONTHS = {"years": 12, "quarters": 3, "months": 1}
SECONDS = {"weeks": 604800, "days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
MICROSECONDS = {"milliseconds": 1000, "microseconds": 1}


def temporal(kind: str, text: Value) -> Value:
    match = FORMS[kind].fullmatch(text.decode("latin-1")) if isinstance(text, bytes) else None
    if not match:
        return BAD_DATA
    parts = {name: part for name, part in match.groupdict().items() if part is not None}
    year, month, day = (int(parts.get(name, 1)) for name in ("year", "month", "day"))
    hour, minute = (int(parts.get(name, 0)) for name in ("hour", "minute"))
    second, fraction = divmod(float(parts.get("second", 0)), 1)
    # The calendar repeats every 400 years, and Python's begins at year 1.
    near_year = 2000 + year % 400
    try:
        moment = datetime.datetime(
            near_year, month, day, hour, minute, int(second), round(fraction * 1e6), datetime.UTC
        )
    except ValueError:
        return BAD_DATA
    if not -(2**15) <= year < 2**15:
        return BAD_DATA
    if kind == "date":
        return Temporal(kind, (year, month, day))
    zone = parts.get("zone", SERVER_ZONE)
    zone_hours, zone_minutes = map(int, zone[1:].split(":"))
    moment -= datetime.timedelta(hours=zone_hours, minutes=zone_minutes) * (-1 if zone[0] == "-" else 1)
    clock = (moment.hour, moment.minute, moment.second, moment.microsecond)
    day_part = (moment.year - near_year + year, moment.month, moment.day)
    return Temporal(kind, clock if kind == "time" else day_part + clock)


def timestamp(value: Value) -> Value:
    moment = temporal("datetime", value)
    if isinstance(moment, Temporal) and moment.fields[0] >= 1970 and moment.fields[6] == 0:
        return calendar.timegm(moment.fields[:6])
    return value if type(value) is int else BAD_DATA


def duration(parts: Value) -> Value:
    if not isinstance(parts, dict):
        return BAD_TYPE
    if any(type(count) is not int or unit not in MONTHS | SECONDS | MICROSECONDS for unit, count in parts.items()):
        return BAD_DATA
    seconds, micros, months = (
        sum(count * sizes.get(unit, 0) for unit, count in parts.items()) for sizes in (SECONDS, MICROSECONDS, MONTHS)
    )
    return Temporal("duration", (seconds, (micros + 2**31) % 2**32 - 2**31, (months + 2**31) % 2**32 - 2**31))


NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
POINT = rf"\s*{NUMBER}\s+{NUMBER}\s*"
RING = rf"\s*\({POINT}(?:,{POINT})*\)\s*"
WKT = re.compile(rf"\s*(?:point\s*\({POINT}\)|linestring{RING}|polygon\s*\({RING}(?:,{RING})*\))\s*")
FEWEST_POINTS = {"point": 1, "linestring": 2, "polygon": 4}


def geography(wkt: Value) -> Value:
    if not isinstance(wkt, bytes):
        return BAD_TYPE
    text = wkt.decode("latin-1").lower()
    if not WKT.fullmatch(text):
        return BAD_DATA
    shape = text.partition("(")[0].strip()
    rings = []
    for ring in re.findall(r"\(([^()]*)\)", text):
        points = [(float(x), float(y)) for x, y in (point.split() for point in ring.split(","))]
        points = [point for index, point in enumerate(points) if index == 0 or point != points[index - 1]]
        is_open = shape == "polygon" and points[0] != points[-1]
        if is_open or len(points) < FEWEST_POINTS[shape] or any(abs(x) > 180 or abs(y) > 90 for x, y in points):
            return BAD_DATA
        rings.append(tuple(points))
    return Geography(shape, tuple(rings))
